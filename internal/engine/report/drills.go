package report

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Drills is how the test pages and the last drill went.
type Drills struct {
	TestPages []TestPage `json:"test_pages"` // the latest first
	Schedules []Schedule `json:"schedules"`
	Drill     *Drill     `json:"drill"` // that is running, or else the last; null if none is kept
}

// A Span is the course of a test page, a drill or a roll call.
type Span struct {
	Number      int       `json:"number"`
	By          string    `json:"by,omitempty"`
	Started     time.Time `json:"started"`
	Running     bool      `json:"running"`
	Seconds     int       `json:"seconds"` // that it has run
	SecondsLeft int       `json:"seconds_left"`
}

// A TestPage says who had a test page, and who accepted it.
type TestPage struct {
	Span
	Schedule   string   `json:"schedule,omitempty"`
	Skipped    string   `json:"skipped,omitempty"` // why nobody was paged
	Accepted   int      `json:"accepted"`
	Responders []Testee `json:"responders"`
}

// A Testee is one responder's part in a test page.
type Testee struct {
	Responder string     `json:"responder"`
	Name      string     `json:"name"`
	Node      hal.NodeID `json:"node"`
	// State is not_sent, sent (and never confirmed), delivered or accepted.
	State string `json:"state"`
	// AcceptSeconds runs from when the page went to a radio. It is null until they accept.
	AcceptSeconds *int `json:"accept_seconds"`
	Late          bool `json:"late"`
}

// A Schedule is the next time of a test_page block.
type Schedule struct {
	Label string    `json:"label"`
	Next  time.Time `json:"next"`
}

// A Drill is an exercise, with its calls. No other report has them.
type Drill struct {
	Span
	Words string `json:"words"`
	Calls []Card `json:"calls"`
}

// Drills reports the test pages and the last drill.
func (v View) Drills() Drills {
	all := Drills{TestPages: []TestPage{}, Schedules: []Schedule{}}
	for test := range v.State.TestPages() {
		all.TestPages = append(all.TestPages, v.testPage(test))
	}
	slices.Reverse(all.TestPages)
	for _, plan := range v.Policy.Drills.Schedules {
		_, next := plan.Around(v.WallTime(), v.Policy.Town.Zone)
		all.Schedules = append(all.Schedules, Schedule{Label: plan.Label, Next: next})
	}
	if d := v.State.Drill(); d != nil {
		all.Drill = &Drill{Span: v.span(d.Span), Words: d.Words, Calls: []Card{}}
		for _, inc := range v.State.ExerciseCalls() {
			card := v.Card(inc)
			card.Caller = inc.Actor
			all.Drill.Calls = append(all.Drill.Calls, card)
		}
	}
	return all
}

func (v View) span(s dispatch.Span) Span {
	return Span{
		Number: s.Number, By: s.By, Started: s.Started.In(v.Policy.Town.Zone), Running: !s.Over && v.Now < s.Until,
		Seconds: seconds(min(v.Now, s.Until).Sub(s.StartedAt)), SecondsLeft: seconds(max(0, s.Until.Sub(v.Now))),
	}
}

func (v View) testPage(test *dispatch.TestPage) TestPage {
	r := TestPage{Span: v.span(test.Span), Schedule: test.Schedule, Skipped: test.Skipped, Responders: []Testee{}}
	for _, t := range test.Testees {
		testee := Testee{Responder: t.Responder, Name: t.Name, Node: t.Node, State: "not_sent"}
		switch {
		case t.Accepted:
			r.Accepted++
			testee.State, testee.Late = string(dispatch.Accepted), t.AcceptedAt > test.Until
			testee.AcceptSeconds = new(seconds(t.AcceptedAt.Sub(t.SentAt)))
		case t.Delivered:
			testee.State = string(hal.Delivered)
		case t.Sent:
			testee.State = string(hal.Sent)
		}
		r.Responders = append(r.Responders, testee)
	}
	return r
}
