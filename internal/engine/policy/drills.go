package policy

import (
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Drills says how test pages, drills and roll calls go. Its fields are explained
// in policies/defaults/drills.hcl.
type Drills struct {
	Keep    time.Duration
	LateFor time.Duration

	AcceptWithin time.Duration
	LateBy       time.Duration
	TestWords    radiotext.Phrases
	Schedules    []*Schedule

	DrillFor     time.Duration
	LongestDrill time.Duration
	DrillWord    radiotext.Phrase
	RealWords    radiotext.Phrases

	RollCallFor time.Duration
	Asks        int
	AskAgain    time.Duration
	NeverAsk    []hal.NodeID
	SafeAnswers radiotext.Phrases
	HelpAnswers radiotext.Phrases
	HelpWords   radiotext.Phrases
}

// The longest that a responder may be given to accept a test page, and that a roll call may last.
const (
	LongestTestPage = 8 * time.Hour
	LongestRollCall = 72 * time.Hour
)

func (c *compiler) drills(b *body) {
	d := &c.policy.Drills
	set(b, "keep", &d.Keep, durationFrom(LongestRollCall, 366*24*time.Hour))
	set(b, "late_for", &d.LateFor, durationFrom(10*time.Minute, LongestRollCall))
	set(b, "accept_within", &d.AcceptWithin, durationFrom(time.Minute, LongestTestPage))
	set(b, "late_by", &d.LateBy, durationFrom(time.Minute, LongestTestPage))
	setPhrases(b, "test_words", &d.TestWords)
	b.requireItems("test_words", "Name the word that responders send after !ack.")

	set(b, "drill_for", &d.DrillFor, durationFrom(time.Minute, 24*time.Hour))
	set(b, "longest_drill", &d.LongestDrill, durationFrom(time.Minute, 24*time.Hour))
	warnIfOver(b, "drill_for", d.DrillFor, "longest_drill", d.LongestDrill)
	set(b, "drill_word", &d.DrillWord, phrase)
	setPhrases(b, "real_words", &d.RealWords)

	set(b, "roll_call_for", &d.RollCallFor, durationFrom(time.Minute, LongestRollCall))
	set(b, "asks", &d.Asks, count(1, 10))
	set(b, "ask_again", &d.AskAgain, durationFrom(time.Minute, LongestRollCall))
	setList(b, "never_ask", &d.NeverAsk, c.nodeID)
	setPhrases(b, "safe_answers", &d.SafeAnswers)
	b.requireItems("safe_answers", `Name what a resident who is safe sends, like "1".`)
	setPhrases(b, "help_answers", &d.HelpAnswers)
	setPhrases(b, "help_words", &d.HelpWords)
	d.warnOfDoubleAnswers(b)
}

func (d *Drills) warnOfDoubleAnswers(b *body) {
	for _, name := range []string{"safe_answers", "help_answers"} {
		if !b.has(name) {
			continue
		}
		for _, item := range items(b.attr(name)) {
			answer, _ := text(item) // a wrong value is reported already
			if words := radiotext.Words(answer); d.SafeAnswers.Are(words) && d.HelpAnswers.Are(words) {
				b.warnAt(item.Range(), fmt.Sprintf("%q is in both safe_answers and help_answers", answer), "It will page for help. Keep it in one of them.")
			}
		}
	}
}

// A Schedule is a weekly time for a test page, on the town's clock.
type Schedule struct {
	Label   string
	days    [7]bool
	minute  int // after local midnight
	targets []target
}

func (c *compiler) testPage(b *body) {
	s := &Schedule{Label: b.identifier(), targets: []target{{members: c.policy.Responders}}}
	var spans [][]time.Weekday
	b.require("days", `["wed"]`)
	setList(b, "days", &spans, fromText(daySpan))
	b.requireItems("days", `Name a day like "wed", or a span like "mon-sun".`)
	for _, day := range slices.Concat(spans...) {
		s.days[day] = true
	}
	b.require("at", `"19:00"`)
	set(b, "at", &s.minute, fromText(timeOfDay))
	setList(b, "page", &s.targets, c.target)
	b.requireItems("page", "Name a responder or a role, or remove the line for everyone.")
	c.policy.Drills.Schedules = append(c.policy.Drills.Schedules, s)
}

// Around gives the schedule's last time up to t, and its first after. Each of
// its days has exactly one, even if daylight saving repeats or skips the hour.
func (s *Schedule) Around(t time.Time, zone *time.Location) (last, next time.Time) {
	year, month, today := t.In(zone).Date()
	for day := today - 8; ; day++ {
		if !s.days[time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Weekday()] {
			continue
		}
		if next = time.Date(year, month, day, 0, s.minute, 0, 0, zone); next.After(t) {
			return last, next
		}
		last = next
	}
}

// Responders lists whom the schedule pages. As in a route, a role stands for
// those who are on duty. Other gateways are never tested.
func (s *Schedule) Responders(onDuty func(*Responder) bool) (paged []*Responder) {
	for _, t := range s.targets {
		for _, r := range t.members {
			if r.Peer == nil && (!t.byDuty || onDuty(r)) && !slices.Contains(paged, r) {
				paged = append(paged, r)
			}
		}
	}
	return paged
}

// Fence finds a fence by label, or returns nil.
func (p *Policy) Fence(label string) *Fence { return p.fence(label) }
