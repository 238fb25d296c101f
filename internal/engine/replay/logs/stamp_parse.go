package logs

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	// These match text in lower case.
	clockPattern = regexp.MustCompile(`(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.? ?m\b\.?)?` +
		`(?: ?(z|utc|gmt)\b)?(?: ?([+-]\d\d?):?(\d\d)?\b)?(?: ([a-z]{1,3}[sd]t|[cew]et)\b)?`)
	compactPattern = regexp.MustCompile(`^((?:19|2[01])\d{6})[t ]?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?$`)
)

// parseStamp reads the usual spellings of a date, a time of day, or both.
func parseStamp(text string) (s stamp, ok bool) {
	if t, err := time.Parse(time.DateTime, strings.Replace(text, "T", " ", 1)); err == nil && t.Year() >= firstYear {
		s = stampOf(t)
		return s, s.exists()
	}
	const longest = 80 // bytes, with weekday, month and zone spelled out
	if len(text) > longest {
		return stamp{}, false
	}
	text = strings.ToLower(strings.Join(strings.Fields(text), " "))
	if m := compactPattern.FindStringSubmatch(text); m != nil {
		text = m[1] + " " + strings.TrimSuffix(m[2]+":"+m[3]+":"+m[4], ":") + m[5]
	} else if s, ok := parseCount(text); ok {
		return s, true
	}
	if text, ok = s.cutClock(text); !ok {
		return stamp{}, false
	}
	if text = strings.TrimSpace(text); text == "" {
		return s, s.hasClock
	}
	return s, s.setDate(text) && (s.exists() || s.needsOrder && s.swapped().exists())
}

// parseCount reads a time that is one number. The ranges lie far apart, so the
// size of the number says what it counts.
func parseCount(text string) (stamp, bool) {
	n, ok := parseDecimal(text)
	if !ok || strings.Contains(text, "e") { // 1.46e+09 has lost its minutes
		return stamp{}, false
	}
	var s stamp
	switch {
	case n >= 3e4 && n < 8e4: // days, as Excel counts them: 1982 to 2119
		epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		s = stampOf(epoch.Add(partOfDay(n)))
		s.hasClock = strings.ContainsAny(text, ".,")
	case n >= 3e8 && n < 5e9: // Unix seconds
		s = stampOf(time.UnixMilli(int64(n * 1000)).UTC())
		s.zone = time.UTC
	case n >= 3e11 && n < 5e12: // Unix milliseconds
		s = stampOf(time.UnixMilli(int64(n)).UTC())
		s.zone = time.UTC
	}
	return s, s.hasDate()
}

// partOfDay rounds to the second, since a spreadsheet's fractions are not exact.
func partOfDay(days float64) time.Duration {
	return time.Duration(days * float64(24*time.Hour)).Round(time.Second)
}

// cutClock takes the time of day and its zone, if any, out of text.
func (s *stamp) cutClock(text string) (rest string, ok bool) {
	m := clockPattern.FindStringSubmatch(text)
	if m == nil {
		return text, true
	}
	hour, minute, half := number(m[1]), number(m[2]), m[4]
	seconds, _ := time.ParseDuration(strings.Replace(m[3], ",", ".", 1) + "s")
	if hour > 23 || minute > 59 || seconds >= 61*time.Second || half != "" && hour > 12 {
		return "", false
	}
	if half != "" {
		hour %= 12
	}
	if half == "p" {
		hour += 12
	}
	s.clock, s.hasClock = time.Duration(hour)*time.Hour+time.Duration(minute)*time.Minute+seconds, true
	return strings.Replace(text, m[0], " ", 1), s.setZone(m[5] != "", m[6], m[7], m[8])
}

func (s *stamp) setZone(utc bool, signedHours, minutes, name string) bool {
	if !utc && signedHours == "" {
		s.zoneName = name
		return true
	}
	hours := number(strings.TrimLeft(signedHours, "+-"))
	offset := (hours*60 + number(minutes)) * 60
	if strings.HasPrefix(signedHours, "-") {
		offset = -offset
	}
	s.zone = time.FixedZone("", offset)
	return hours <= 14 && number(minutes) < 60
}

// parseTimeOfDay reads a column that goes with a column of dates. There 1432
// and 0.6056 can only be times, and a date is a database's placeholder.
func parseTimeOfDay(text string) (s stamp, ok bool) {
	digits := isDigits(text)
	switch n, numeric := parseDecimal(text); {
	case numeric && !digits && n >= 0 && n < 1:
		return stamp{clock: partOfDay(n), hasClock: true}, true
	case digits && len(text) <= 4: // a spreadsheet drops the leading zeros
		text = "0000"[len(text):] + text
		text = text[:2] + ":" + text[2:]
	case digits && len(text) == 6:
		text = text[:2] + ":" + text[2:4] + ":" + text[4:]
	}
	rest, ok := s.cutClock(strings.ToLower(strings.Join(strings.Fields(text), " ")))
	rest = strings.TrimSpace(rest)
	return s, ok && s.hasClock && (rest == "" || new(stamp).setDate(rest))
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// number reads a few digits that are known to be digits. No digits are 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
