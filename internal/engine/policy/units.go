package policy

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

var timeUnits = strings.NewReplacer(
	" ", "",
	"seconds", "s", "second", "s", "secs", "s", "sec", "s",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m",
	"hours", "h", "hour", "h", "hrs", "h", "hr", "h",
)

// duration takes "90s", "2m", "1h30m", "2 minutes" and "7d", from a second up to most.
func duration(most time.Duration) func(hclsyntax.Expression) (time.Duration, error) {
	return durationFrom(time.Second, most)
}

func durationFrom(least, most time.Duration) func(hclsyntax.Expression) (time.Duration, error) {
	return func(e hclsyntax.Expression) (time.Duration, error) {
		s, _ := text(e)
		d, err := parseDuration(s)
		if err != nil {
			return 0, errors.New(`it must be a time with its unit, in quotes, like "90s", "2m" or "1h30m"`)
		}
		if d < least || d > most {
			return 0, fmt.Errorf("it must be from %s to %s", spellDuration(least), spellDuration(most))
		}
		return d, nil
	}
}

const day = 24 * time.Hour

var daysSyntax = regexp.MustCompile(`^(\d{1,5})(?:d|days?)$`)

func parseDuration(s string) (time.Duration, error) {
	s = timeUnits.Replace(strings.ToLower(s))
	if m := daysSyntax.FindStringSubmatch(s); m != nil {
		days, err := strconv.Atoi(m[1])
		return time.Duration(days) * day, err
	}
	return time.ParseDuration(s)
}

// spellDuration writes a limit as a policy would.
func spellDuration(d time.Duration) string {
	switch {
	case d > day && d%day == 0:
		return fmt.Sprintf("%dd", d/day)
	case d > 0 && d%time.Hour == 0:
		return fmt.Sprintf("%dh", d/time.Hour)
	case d > 0 && d%time.Minute == 0:
		return fmt.Sprintf("%dm", d/time.Minute)
	}
	return d.String()
}

// ParseDistance reads "300m", "2km", "500ft" or "1.5mi".
func ParseDistance(s string) (geo.Meters, error) {
	if m := distanceSyntax.FindStringSubmatch(strings.ToLower(strings.TrimSpace(s))); m != nil {
		amount, _ := strconv.ParseFloat(m[1], 64)
		if d := geo.Meters(amount) * distanceUnits[m[2]]; d > 0 && d <= 1000e3 {
			return d, nil
		}
	}
	return 0, errors.New(`it must be a distance of up to 1000km with its unit, in quotes, like "300m", "2km", "500ft" or "1.5mi"`)
}

var (
	distanceSyntax = regexp.MustCompile(`^(\d{1,7}(?:\.\d+)?) ?([a-z]+)$`)
	distanceUnits  = map[string]geo.Meters{
		"m": 1, "meters": 1, "metres": 1, "km": 1000,
		"ft": 0.3048, "feet": 0.3048, "mi": 1609.344, "mile": 1609.344, "miles": 1609.344,
	}
)

func distance(e hclsyntax.Expression) (geo.Meters, error) {
	s, _ := text(e)
	return ParseDistance(s)
}

var timeLayouts = []string{"2006-01-02 15:04", "2006-01-02T15:04", "2006-01-02 15:04:05", "2006-01-02T15:04:05", "2006-01-02"}

// ParseTime reads RFC 3339, or a date with or without a time of day in a zone.
func ParseTime(s string, zone *time.Location) (time.Time, error) {
	s = strings.TrimSpace(s)
	for _, layout := range append([]string{time.RFC3339}, timeLayouts...) {
		if t, err := time.ParseInLocation(layout, s, zone); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf(`%q is not a time like "2026-03-07 22:30" or "2026-03-07T22:30:00-05:00"`, s)
}

var sizeSyntax = regexp.MustCompile(`^(\d{1,5}) ?([km])i?b$`)

// size takes "64KB" and "16MB", in powers of two.
func size(least, most int) func(hclsyntax.Expression) (int, error) {
	return func(e hclsyntax.Expression) (int, error) {
		s, _ := text(e)
		if m := sizeSyntax.FindStringSubmatch(strings.ToLower(strings.TrimSpace(s))); m != nil {
			n, _ := strconv.ParseInt(m[1], 10, 64)
			if n <<= map[string]int{"k": 10, "m": 20}[m[2]]; n >= int64(least) && n <= int64(most) {
				return int(n), nil
			}
		}
		return 0, fmt.Errorf(`it must be a size from %s to %s, in quotes, like %q`, spellSize(least), spellSize(most), spellSize(min(most, 1<<20)))
	}
}

func spellSize(bytes int) string {
	if bytes > 0 && bytes%(1<<20) == 0 {
		return fmt.Sprintf("%dMB", bytes>>20)
	}
	return fmt.Sprintf("%dKB", bytes>>10)
}
