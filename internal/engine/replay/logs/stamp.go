package logs

import (
	"fmt"
	"strings"
	"time"
)

// The years that a log can be from. Beyond them lie placeholders and typing slips.
const firstYear, lastYear = 1971, 2199

// A stamp is a date, a time of day or both, as a file spelled them.
type stamp struct {
	year, month, day int
	// needsOrder marks a date such as 01/02/2026, whose month and day stand as
	// they were written and may be the other way round.
	needsOrder bool

	clock    time.Duration // from midnight, on the face of the clock
	hasClock bool

	zone     *time.Location // nil if none was written
	zoneName string         // such as EDT, which means nothing without a place
}

func (s stamp) hasDate() bool { return s.year != 0 }

func stampOf(t time.Time) stamp {
	year, month, day := t.Date()
	midnight := time.Date(year, month, day, 0, 0, 0, 0, t.Location())
	return stamp{year: year, month: int(month), day: day, clock: t.Sub(midnight), hasClock: true}
}

// swapped is the stamp with its day and month the other way round.
func (s stamp) swapped() stamp {
	s.month, s.day = s.day, s.month
	return s
}

// exists reports whether the calendar has the date.
func (s stamp) exists() bool {
	year, month, day := time.Date(s.year, time.Month(s.month), s.day, 0, 0, 0, 0, time.UTC).Date()
	return year == s.year && int(month) == s.month && day == s.day && year >= firstYear && year <= lastYear
}

// instants are the moments that the stamp can mean, in the given zone. They
// differ only in the hour that comes twice when summer time ends.
func (s stamp) instants(local *time.Location) (first, second time.Time, err error) {
	zone := local
	if s.zone != nil {
		zone = s.zone
	}
	face := time.Date(s.year, time.Month(s.month), s.day, 0, 0, 0, 0, time.UTC).Add(s.clock)
	first, second = fromFace(face, zone)
	if s.zoneName == "" {
		return first.In(local), second.In(local), nil
	}
	for _, t := range []time.Time{first, second} {
		if name, _ := t.Zone(); strings.EqualFold(name, s.zoneName) {
			return t, t, nil
		}
	}
	return first, second, fmt.Errorf("its time is marked %s, which is not what %s kept on that day: use an offset such as -05:00, or local time", strings.ToUpper(s.zoneName), local)
}

// fromFace finds when a zone's clocks showed face, which is given as if in UTC.
// A time that summer time skipped is read as from a clock not yet put forward.
func fromFace(face time.Time, zone *time.Location) (first, second time.Time) {
	offsetAt := func(t time.Time) time.Duration {
		_, seconds := t.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}
	before, after := offsetAt(face.Add(-24*time.Hour)), offsetAt(face.Add(24*time.Hour))
	first, second = face.Add(-before).In(zone), face.Add(-after).In(zone)
	switch {
	case offsetAt(second) != after:
		return first, first
	case offsetAt(first) != before:
		return second, second
	}
	return first, second
}
