package dispatch

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxTestPages is how many reports are kept.
const maxTestPages = 20

// A TestPage checks that responders can be paged, and that they answer.
type TestPage struct {
	Span
	Schedule string    `json:"schedule,omitempty"`
	Skipped  string    `json:"skipped,omitempty"` // why nobody was paged
	Testees  []*Testee `json:"testees,omitempty"`
}

// A Testee is one responder's part in a test page.
type Testee struct {
	Responder  string     `json:"responder"`
	Name       string     `json:"name"`
	Node       hal.NodeID `json:"node"`
	Sent       bool       `json:"sent,omitempty"` // it has gone to a radio
	SentAt     event.Tick `json:"sent_at_ns,omitempty"`
	Delivered  bool       `json:"delivered,omitempty"`
	Accepted   bool       `json:"accepted,omitempty"`
	AcceptedAt event.Tick `json:"accepted_at_ns,omitempty"`
}

// TestPages yields the reports that are kept, oldest first.
func (s *State) TestPages() iter.Seq[*TestPage] { return s.tests.all() }

const testAlarmPrefix = "test_page:"

// runningTest returns the test page whose time is not up, for editing, or nil.
func (s *step) runningTest() *TestPage {
	for test := range s.tests.all() {
		if !test.Over {
			return s.tests.edit(test.Number)
		}
	}
	return nil
}

// cannotTest says why a test page cannot go now, if it cannot.
func (s *step) cannotTest() string {
	switch {
	case s.realCallWaits():
		return realCallWaits
	case s.runningTest() != nil:
		return "the last test page is still running"
	case s.radios.len() > 0 && !s.canTransmit():
		return "the gateway has no radio that can transmit"
	}
	return ""
}

func (s *step) orderTestPage(o *event.Order) (recipients int, refused string) {
	within, refused := lengthOf(o, s.policy.Drills.AcceptWithin, policy.LongestTestPage)
	if refused != "" {
		return 0, refused
	}
	paged := slices.DeleteFunc(slices.Clone(s.policy.Responders), func(r *policy.Responder) bool {
		return len(o.To) > 0 && !slices.Contains(o.To, r.Label)
	})
	for _, label := range o.To {
		if !slices.Contains(paged, s.policy.Responder(label)) {
			return 0, fmt.Sprintf("there is no responder %.40q: use the label of a responder block", label)
		}
	}
	if len(paged) == 0 {
		return 0, "the policy has no responder"
	}
	if refused = s.cannotTest(); refused != "" {
		return 0, refused
	}
	s.sendTestPage(o.By, "", paged, within)
	return len(paged), ""
}

func (s *step) sendTestPage(by, schedule string, paged []*policy.Responder, within time.Duration) {
	test := &TestPage{Span: s.beginSpan(&s.counters.Drills.TestPage, by, within, dueTestEnd), Schedule: schedule}
	started := event.Tested{Test: test.Number, Act: event.DrillStarted, Schedule: schedule}
	text := s.say(policy.MsgTestPage, policy.Holes{Duration: s.duration(within)})
	for _, r := range paged {
		test.Testees = append(test.Testees, &Testee{Responder: r.Label, Name: r.Name, Node: r.Node})
		started.Responders = append(started.Responders, r.Label)
		s.post(&event.Message{Purpose: event.ForTestPage, Priority: event.Routine, For: r.Node, Text: text})
	}
	s.keepTestPage(test)
	s.clearAlarm(skippedAlarm)
	s.record(started)
}

func (s *step) keepTestPage(test *TestPage) {
	if over := s.tests.where(func(t *TestPage) bool { return t.Over }); s.tests.len() >= maxTestPages {
		s.tests.delete(over[0].Number)
	}
	s.tests.put(test.Number, test)
}

// testeeOf returns whom a message tests, for editing, or nil.
func (s *step) testeeOf(m *event.Message) *Testee {
	if test := s.runningTest(); test != nil && m.Purpose == event.ForTestPage {
		for _, t := range test.Testees {
			if t.Node == m.For {
				return t
			}
		}
	}
	return nil
}

func (s *step) testPageLeft(m *event.Message) {
	if t := s.testeeOf(m); t != nil && !t.Sent {
		t.Sent, t.SentAt = true, s.now
	}
}

// TestOf finds the last test page that a responder was sent, unless it is too
// old to be answered.
func (s *State) TestOf(p *policy.Policy, r *policy.Responder, now event.Tick) (*TestPage, *Testee) {
	for _, row := range slices.Backward(s.tests.rows) {
		for _, t := range row.value.Testees {
			if t.Responder == r.Label && t.Sent && now < row.value.Until.Add(p.Drills.LateFor) {
				return row.value, t
			}
		}
	}
	return nil, nil
}

// acceptTestPage reports whether the responder had one. A late acceptance counts, as late.
func (s *step) acceptTestPage(r *policy.Responder) bool {
	test, t := s.TestOf(s.policy, r, s.now)
	if t == nil {
		return false
	}
	if !t.Accepted {
		s.tests.touch(test.Number)
		t.Delivered, t.Accepted, t.AcceptedAt = true, true, s.now
		s.record(event.Tested{Test: test.Number, Act: event.DrillAccepted, Responders: []string{r.Label}, Seconds: int(s.now.Sub(t.SentAt).Seconds())})
		s.clearAlarm(testAlarmPrefix + r.Label)
	}
	s.reply(s.node(r.Node), s.say(policy.MsgTestAccepted, policy.Holes{Duration: s.duration(t.AcceptedAt.Sub(t.SentAt))}))
	if !test.Over {
		s.withdraw(func(m *event.Message) bool { return m.Purpose == event.ForTestPage && m.For == t.Node })
		if !slices.ContainsFunc(test.Testees, func(t *Testee) bool { return !t.Accepted }) {
			s.endTestPage()
		}
	}
	return true
}

func (s *step) endTestPage() {
	test := s.runningTest()
	s.endSpan(&test.Span, dueTestEnd)
	s.withdraw(func(m *event.Message) bool { return m.Purpose == event.ForTestPage })
	ended := event.Tested{Test: test.Number, Act: event.DrillEnded, Schedule: test.Schedule}
	for _, t := range test.Testees {
		if t.Accepted {
			continue
		}
		ended.Responders = append(ended.Responders, t.Responder)
		if s.policy.Responder(t.Responder) != nil {
			s.raiseAlarm(testAlarmPrefix+t.Responder, fmt.Sprintf("%s did not accept test page %d. %s", t.Name, test.Number, t.advice()), 0)
		}
	}
	s.record(ended)
}

func (t *Testee) advice() string {
	switch {
	case t.Delivered:
		return "Their radio had it: ask whether it rang."
	case t.Sent:
		return "Their radio never confirmed it: check that it is on and in range."
	}
	return "The gateway could not send it in time: send another."
}

// adoptDrills follows a start or a change of policy.
func (s *step) adoptDrills() {
	for _, alarm := range s.alarms.where(func(a *Alarm) bool { return strings.HasPrefix(a.Name, testAlarmPrefix) }) {
		if s.policy.Responder(strings.TrimPrefix(alarm.Name, testAlarmPrefix)) == nil {
			s.clearAlarm(alarm.Name)
		}
	}
	s.reviewSchedules()
	s.forgetDrills()
}
