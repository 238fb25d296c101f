package dispatch

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A RollCall asks residents whether they are safe.
type RollCall struct {
	Span
	Fence     string `json:"fence,omitempty"`
	Words     string `json:"words,omitempty"`
	Text      string `json:"text"`
	Unlocated int    `json:"unlocated,omitempty"` // left out of a fence for want of a position
}

// A Resident is one node's part in the roll call.
type Resident struct {
	Node hal.NodeID `json:"node"`
	Name string     `json:"name"`

	Asks    int        `json:"asks,omitempty"` // that have gone to a radio
	NextAsk event.Tick `json:"next_ask_ns,omitempty"`
	Reached bool       `json:"reached,omitempty"`
	// Asked is set while the roll call's question is the last that we put to them.
	Asked bool `json:"asked,omitempty"`

	Safe       bool   `json:"safe,omitempty"`
	Unverified bool   `json:"unverified,omitempty"` // that was not said under their own key
	Incident   int    `json:"incident,omitempty"`   // of their call, until they say that they are safe
	Said       string `json:"said,omitempty"`
}

// A Standing is where a resident stands in the roll call.
type Standing string

// The standings, the most pressing first.
const (
	Called     Standing = "called"
	NotReached Standing = "not_reached"
	Unanswered Standing = "unanswered"
	NotAsked   Standing = "not_asked"
	Safe       Standing = "safe"
)

// RollCall returns the roll call that is running, or else the last, or nil.
func (s *State) RollCall() *RollCall { return s.rollCall.get(0) }

// Roll yields its residents, by id.
func (s *State) Roll() iter.Seq[*Resident] { return s.roll.all() }

// StandingOf never calls someone safe who is calling for help.
func (s *State) StandingOf(r *Resident) Standing {
	switch node := s.nodes.get(r.Node); {
	case r.Incident != 0, node != nil && s.isInEarnest(node):
		return Called
	case r.Safe:
		return Safe
	case r.Reached:
		return Unanswered
	case r.Asks > 0:
		return NotReached
	}
	return NotAsked
}

// RollCounts adds up the standings.
func (s *State) RollCounts() event.RollCounts {
	n := map[Standing]int{}
	for r := range s.roll.all() {
		n[s.StandingOf(r)]++
	}
	return event.RollCounts{
		Residents: s.roll.len(), Safe: n[Safe], Called: n[Called],
		Unanswered: n[Unanswered], NotReached: n[NotReached], NotAsked: n[NotAsked],
	}
}

func (s *State) isCallingRoll() bool { return s.RollCall() != nil && !s.RollCall().Over }

func (s *step) startRollCall(o *event.Order, words string) (residents int, refused string) {
	length, refused := lengthOf(o, s.policy.Drills.RollCallFor, policy.LongestRollCall)
	fence := s.policy.Fence(o.Name)
	text := s.say(policy.MsgRollCall, policy.Holes{Words: radiotext.Inert(words)})
	nodes, unlocated := s.residentsIn(fence)
	switch {
	case refused != "":
		return 0, refused
	case s.isCallingRoll():
		return 0, "a roll call is running already: end it first"
	case o.Name != "" && fence == nil:
		return 0, fmt.Sprintf("there is no fence %.40q", o.Name)
	case len(text) > hal.MaxText && words != "":
		return 0, fmt.Sprintf("the question must fit one packet: shorten the words by %d bytes", len(text)-hal.MaxText)
	case s.policy.Peering.Twin != nil && len(s.policy.Drills.NeverAsk) == 0:
		return 0, "the township's other gateway would take the question for a call: put its radio in the drills block's never_ask"
	case len(nodes) == 0:
		return 0, fmt.Sprintf("the gateway knows no resident to ask (%d left out for want of a position)", unlocated)
	}
	span := s.beginSpan(&s.counters.Drills.RollCall, o.By, length, dueRollEnd)
	s.rollCall.put(0, &RollCall{Span: span, Fence: o.Name, Words: words, Text: text, Unlocated: unlocated})
	s.roll.clear()
	for _, node := range nodes {
		s.roll.put(node.ID, &Resident{Node: node.ID, Name: node.Name(), NextAsk: node.Earnest})
	}
	s.recordRollCall(event.DrillStarted)
	return len(nodes), ""
}

// residentsIn lists those who may be in a fence, or with no fence all of them.
func (s *step) residentsIn(fence *policy.Fence) (nodes []*Node, unlocated int) {
	var inside []hal.NodeID
	if fence != nil {
		inside = s.nodesIn(fence)
	}
	for node := range s.nodes.all() {
		_, isInside := slices.BinarySearch(inside, node.ID)
		switch {
		case node.Virtual, !s.isStranger(node.ID), s.policy.ResponderAt(node.ID) != nil, slices.Contains(s.policy.Drills.NeverAsk, node.ID):
		case fence == nil || isInside:
			nodes = append(nodes, node)
		case node.Fix == nil:
			unlocated++
		}
	}
	return nodes, unlocated
}

func (s *step) recordRollCall(act event.DrillAct) {
	call := s.RollCall()
	s.record(event.RollCalled{RollCall: call.Number, Act: act, Fence: call.Fence, RollCounts: s.RollCounts()})
}

// endRollCall stops the asking, and reports whether there was any. Late answers still count.
func (s *step) endRollCall() bool {
	if !s.isCallingRoll() {
		return false
	}
	s.withdraw(isQuestion)
	s.disarm(drillTimer(dueRollAsk))
	s.recordRollCall(event.DrillEnded)
	s.endSpan(&s.rollCall.edit(0).Span, dueRollEnd)
	return true
}

func isQuestion(m *event.Message) bool { return m.Purpose == event.ForRollCall }

// callRoll ends a step. It keeps one question in the outbox, so that the airtime
// left over sets the pace and the queue stays free for others. Everyone is asked
// once before anyone is asked again.
func (s *step) callRoll() {
	if !s.isCallingRoll() || s.timers.due.get(drillTimer(dueRollAsk)) != nil || s.isQueued(isQuestion) {
		return
	}
	var first *Resident
	soonest := s.RollCall().Until
	for r := range s.roll.all() {
		node := s.nodes.get(r.Node)
		switch {
		case r.Safe || r.Asks >= s.policy.Drills.Asks || (node != nil && s.isInEarnest(node)):
		case r.NextAsk > s.now:
			soonest = min(soonest, r.NextAsk)
		case first == nil || cmp.Or(cmp.Compare(r.Asks, first.Asks), cmp.Compare(r.NextAsk, first.NextAsk)) < 0:
			first = r
		}
	}
	if first == nil {
		s.timers.set(drillTimer(dueRollAsk), soonest)
		return
	}
	s.roll.edit(first.Node).NextAsk = s.now.Add(s.policy.Drills.AskAgain)
	s.post(&event.Message{Purpose: event.ForRollCall, Priority: event.Routine, For: first.Node, Text: s.RollCall().Text})
}

func (s *step) questionLeft(m *event.Message) {
	if r := s.roll.edit(m.For); r != nil {
		r.Asks++
		r.Asked, r.NextAsk = true, s.now.Add(s.policy.Drills.AskAgain)
		s.node(m.For).Polled = s.RollCall().Until.Add(s.policy.Drills.LateFor)
	}
}

// dropQuestion voids the roll call's question, and any answer to it. It is put
// again once their emergency is over and its last answers have had time to come.
func (s *step) dropQuestion(node *Node) {
	node.Polled, node.Earnest = 0, s.now.Add(s.policy.Dispatch.ClosedGrace)
	r := s.roll.edit(node.ID)
	if r == nil {
		return
	}
	if r.Asked = false; s.now < s.RollCall().Until.Add(s.policy.Drills.LateFor) {
		r.Safe, r.Incident = false, cmp.Or(node.Incident, r.Incident)
	}
	r.NextAsk, r.Asks = node.Earnest, min(r.Asks, s.policy.Drills.Asks-1)
	s.disarm(drillTimer(dueRollAsk))
	s.withdraw(func(m *event.Message) bool { return isQuestion(m) && m.For == node.ID })
}
