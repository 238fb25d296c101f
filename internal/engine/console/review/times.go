package review

import (
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
)

// maxCalls is the most incidents that one period may hold.
const maxCalls = 200_000

// Times say how quickly the calls that began in a period were dealt with.
type Times struct {
	Incidents int `json:"incidents"`
	Intervals[Spread]

	// These became no incident, and so are in no Spread.
	Dismissed     int `json:"dismissed_menus"`
	Blocked       int `json:"blocked_calls"`
	Undecryptable int `json:"undecryptable"`
	// Gaps counts the places where the log lost lines, which may hide calls.
	Gaps int `json:"gaps"`
}

// A Spread sums up one interval over many incidents. The four counts add up to
// all of them. The figures are of those measured, and null if none was.
type Spread struct {
	Measured      int `json:"measured"`
	Never         int `json:"never"`
	Waiting       int `json:"waiting"`
	NotApplicable int `json:"not_applicable"`

	Median  *float64 `json:"median_seconds"`
	P90     *float64 `json:"p90_seconds"`
	P95     *float64 `json:"p95_seconds"`
	Longest *float64 `json:"longest_seconds"`
}

func measureTimes(s *scan, p period) (times Times, err error) {
	counts := map[string]*int{
		"sos_false_alarm": &times.Dismissed, "sos_blocked": &times.Blocked,
		"undecryptable": &times.Undecryptable, audit.TypeGap: &times.Gaps,
	}
	t := newTracker(func(_ int, c *call) bool { return p.holds(c.time) })
	for l := range s.from(1) {
		if count := counts[l.lineType()]; count != nil && p.holds(l.time()) {
			*count++
		}
		if t.see(l); len(t.calls) > maxCalls {
			return Times{}, fmt.Errorf("the period has more than %d incidents: choose a shorter one", maxCalls)
		}
	}
	var all Intervals[[]Interval]
	for _, c := range t.calls {
		one := c.intervals()
		all.CallToReply = append(all.CallToReply, one.CallToReply)
		all.CallToPage = append(all.CallToPage, one.CallToPage)
		all.PageToAccept = append(all.PageToAccept, one.PageToAccept)
	}
	times.Incidents = len(t.calls)
	times.Intervals = Intervals[Spread]{spreadOf(all.CallToReply), spreadOf(all.CallToPage), spreadOf(all.PageToAccept)}
	return times, s.err
}

func spreadOf(intervals []Interval) (s Spread) {
	counts := map[Outcome]*int{Measured: &s.Measured, Never: &s.Never, Waiting: &s.Waiting, NotApplicable: &s.NotApplicable}
	var seconds []float64
	for _, interval := range intervals {
		*counts[interval.Outcome]++
		if interval.Seconds != nil {
			seconds = append(seconds, *interval.Seconds)
		}
	}
	slices.Sort(seconds)
	s.Median, s.P90, s.P95, s.Longest = percentile(seconds, 50), percentile(seconds, 90), percentile(seconds, 95), percentile(seconds, 100)
	return s
}

// percentile is by nearest rank: the least of the values that at least so many
// per cent of them do not exceed.
func percentile(sorted []float64, percent int) *float64 {
	if len(sorted) == 0 {
		return nil
	}
	rank := (len(sorted)*percent + 99) / 100
	return new(sorted[rank-1])
}
