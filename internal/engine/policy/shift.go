package policy

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

var weekdays = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}

// A shift is a weekly time on duty. One that runs past midnight belongs to the
// day on which it starts.
type shift struct {
	days     [7]bool
	from, to int // minutes after local midnight
}

func (s shift) covers(local time.Time) bool {
	hour, minute, _ := local.Clock()
	now, today := hour*60+minute, local.Weekday()
	if s.from < s.to {
		return s.days[today] && now >= s.from && now < s.to
	}
	return (s.days[today] && now >= s.from) || (s.days[(today+6)%7] && now < s.to)
}

// scheduled reports whether a responder's shifts put them on duty.
func (r *Responder) scheduled(local time.Time) bool {
	return len(r.shifts) == 0 || slices.ContainsFunc(r.shifts, func(s shift) bool { return s.covers(local) })
}

func readShift(b *body) shift {
	s := shift{to: 24 * 60}
	spans := [][]time.Weekday{{0, 1, 2, 3, 4, 5, 6}}
	setList(b, "days", &spans, fromText(daySpan))
	b.requireItems("days", "Name a day, or remove the line for every day.")
	for _, day := range slices.Concat(spans...) {
		s.days[day] = true
	}
	set(b, "from", &s.from, fromText(timeOfDay))
	set(b, "to", &s.to, fromText(timeOfDay))
	return s
}

// daySpan reads "mon", "Monday" or "fri-sun".
func daySpan(s string) ([]time.Weekday, error) {
	from, to, isSpan := strings.Cut(s, "-")
	if !isSpan {
		to = from
	}
	first, last := weekday(from), weekday(to)
	if first < 0 || last < 0 {
		return nil, fmt.Errorf(`%q is not a day like "mon" or a span like "mon-fri"`, s)
	}
	days := []time.Weekday{first}
	for day := first; day != last; days = append(days, day) {
		day = (day + 1) % 7
	}
	return days, nil
}

func weekday(s string) time.Weekday {
	s = strings.ToLower(strings.TrimSpace(s))
	for day := range time.Weekday(7) {
		if len(s) >= 3 && strings.HasPrefix(strings.ToLower(day.String()), s) {
			return day
		}
	}
	return -1
}

func timeOfDay(s string) (int, error) {
	plain := strings.ToLower(strings.ReplaceAll(s, " ", ""))
	if plain == "24:00" {
		return 24 * 60, nil
	}
	for _, layout := range []string{"15:04", "3:04pm", "3pm"} {
		if t, err := time.Parse(layout, plain); err == nil {
			return t.Hour()*60 + t.Minute(), nil
		}
	}
	return 0, fmt.Errorf(`%q is not a time of day like "06:00" or "6pm"`, s)
}
