package dispatch

import (
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// Test pages (drill_page.go), exercises (exercise.go) and roll calls
// (rollcall.go) share one rule: they give way to all that is real.

// A Span is the course of a test page, a drill or a roll call.
type Span struct {
	Number    int        `json:"number"` // each of the three counts its own
	By        string     `json:"by,omitempty"`
	Started   time.Time  `json:"started"`
	StartedAt event.Tick `json:"started_at_ns"`
	Until     event.Tick `json:"until_ns"` // when it ends, or ended
	Over      bool       `json:"over,omitempty"`
}

// DrillCounters are the last numbers given.
type DrillCounters struct {
	TestPage int `json:"test_page,omitempty"`
	Drill    int `json:"drill,omitempty"`
	RollCall int `json:"roll_call,omitempty"`
}

// What a timerDrills is for. It has no subject.
const (
	dueSchedules = iota
	dueTestEnd
	dueDrillEnd
	dueRollEnd
	dueRollAsk
	dueForget
)

func drillTimer(what int) timerID { return timer(timerDrills, 0, what) }

func (s *step) drillsDue(what int) {
	switch what {
	case dueSchedules:
		s.reviewSchedules()
	case dueTestEnd:
		s.endTestPage()
	case dueDrillEnd:
		s.endDrill()
	case dueRollEnd:
		s.endRollCall()
	case dueRollAsk: // the end of every step sees to that
	case dueForget:
		s.forgetDrills()
	}
}

func (s *step) beginSpan(counter *int, by string, length time.Duration, end int) Span {
	*counter++
	s.arm(drillTimer(end), length)
	return Span{Number: *counter, By: by, Started: s.wall, StartedAt: s.now, Until: s.now.Add(length)}
}

func (s *step) endSpan(span *Span, end int) {
	span.Over, span.Until = true, min(span.Until, s.now)
	s.disarm(drillTimer(end))
	s.forgetDrills()
}

// forgetDrills drops the reports that are past keeping, and sets the time for the next.
func (s *step) forgetDrills() {
	var next event.Tick
	lapsed := func(span Span) bool {
		due := span.Until.Add(s.policy.Drills.Keep)
		if due > s.now && (next == 0 || due < next) {
			next = due
		}
		return span.Over && due <= s.now
	}
	for _, test := range s.tests.where(func(t *TestPage) bool { return lapsed(t.Span) }) {
		s.tests.delete(test.Number)
	}
	s.forgetPeopleOfDrills(lapsed)
	if next != 0 {
		s.timers.set(drillTimer(dueForget), next)
	}
}

// forgetPeopleOfDrills drops the reports that have residents' names and words.
func (s *step) forgetPeopleOfDrills(lapsed func(Span) bool) {
	if d := s.Drill(); d != nil && lapsed(d.Span) {
		s.drill.clear()
		s.played.clear()
	}
	if r := s.RollCall(); r != nil && lapsed(r.Span) {
		s.rollCall.clear()
		s.roll.clear()
	}
}

func (s *step) drillOrder(o *event.Order, done *event.Ordered) {
	words := done.Words
	switch o.Verb {
	case event.OrderTestPage:
		done.Recipients, done.Refused = s.orderTestPage(o)
	case event.OrderTestAck:
		if r := s.policy.ResponderAt(o.Responder); r == nil || !s.acceptTestPage(r) {
			done.Refused = "no test page waits for that responder"
		}
	case event.OrderDrillStart:
		done.Refused = s.startDrill(o, words)
	case event.OrderDrillCall:
		done.Incident, done.Refused = s.stageCall(o, words)
	case event.OrderDrillEnd:
		if !s.endDrill() {
			done.Refused = noDrill
		}
	case event.OrderRollCall:
		done.Recipients, done.Refused = s.startRollCall(o, words)
	case event.OrderRollCallEnd:
		if !s.endRollCall() {
			done.Refused = "no roll call is running"
		}
	}
}

// lengthOf is the time that an order asks for, or else the usual.
func lengthOf(o *event.Order, usual, longest time.Duration) (length time.Duration, refused string) {
	switch {
	case o.For == 0:
		return min(usual, longest), ""
	case o.For < time.Minute || o.For > longest:
		return 0, fmt.Sprintf("the time must be from 1 to %.0f minutes", longest.Minutes())
	}
	return o.For, ""
}

const realCallWaits = "a real call waits to be accepted"

func (s *State) realCallWaits() bool {
	for inc := range s.Incidents() {
		if inc.Waiting() {
			return true
		}
	}
	return false
}

// isPracticePage is true of a page that calls nobody out.
func isPracticePage(m *event.Message) bool {
	return m.Purpose == event.ForTestPage || (m.Purpose == event.ForPage && m.Exercise != 0)
}

func givesWay(m *event.Message) bool {
	return m.Exercise != 0 || m.Purpose == event.ForTestPage || m.Purpose == event.ForRollCall
}

// mustGiveWay holds a drill's text while anything urgent is ready for the same
// radio, whatever the traffic classes and boosts say. A practice page waits until
// every real call is accepted, so it never buries a real one on a screen.
func (s *State) mustGiveWay(m *event.Message, offer Offer) bool {
	if isPracticePage(m) && s.realCallWaits() {
		return true
	}
	ready := func(p event.Part) bool { return p.Waiting() && p.NotBefore <= offer.Now }
	for other := range s.outbox.all() {
		if other.Priority < event.Routine && slices.ContainsFunc(other.Parts, ready) && s.RadioFor(other) == offer.Radio {
			return true
		}
	}
	return false
}

// drillTextLeft follows the first try of a text that gives way.
func (s *step) drillTextLeft(m *event.Message) {
	if isPracticePage(m) {
		s.node(m.For).Drilled = s.now.Add(s.policy.Drills.LateFor)
	}
	if m.Purpose == event.ForTestPage {
		s.testPageLeft(m)
	}
	if m.Purpose == event.ForRollCall {
		s.questionLeft(m)
	}
}

func (s *step) drillTextDelivered(m *event.Message) {
	if t := s.testeeOf(m); t != nil {
		t.Delivered = true
	}
	if r := s.roll.edit(m.For); r != nil && m.Purpose == event.ForRollCall {
		r.Reached = true
	}
}

// takeInEarnest is for a node that we speak to about a real emergency. From here
// on, what it sends answers that and nothing else.
func (s *step) takeInEarnest(node *Node) {
	s.dropQuestion(node)
	if s.drill.len() > 0 {
		s.withdraw(func(m *event.Message) bool { return m.For == node.ID && m.Exercise != 0 && m.Purpose.ToResident() })
	}
}

// isInEarnest reports whether a node's holder is at the menu or has a call.
func (s *State) isInEarnest(node *Node) bool {
	inc := s.incidents.get(node.Incident)
	return node.Menu != nil || (inc != nil && !inc.Unattended)
}

// asCallForHelp has a text acted on as if !911 stood before it.
func (u *utterance) asCallForHelp() { u.command = &policy.Command{Verb: policy.VerbMenu} }
