package dispatch

import (
	"cmp"
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Anyone can invent node ids, and only a person closes an incident. Without a
// limit, invented calls would stop the gateway, and with it the calls that are open.
// Calls past the limit may be real, so they share one more incident: the overflow.

// ByOverflow is the origin of the overflow's needs.
const ByOverflow Origin = "overflow"

const (
	alarmOverload = "overload"
	// crowdedOutbox is more messages than a radio can send in an hour.
	crowdedOutbox = 2000
)

// overflowNode stands in for all who call past the limit.
var overflowNode = hal.VirtualNode("overflow")

// overflow is the number of the incident that gathers those calls, or 0.
func (s *step) overflow() int {
	if node := s.nodes.get(overflowNode); node != nil {
		return node.Incident
	}
	return 0
}

// pagesFor is the incident that has the call which a node has just made.
func (s *step) pagesFor(caller *Node) int { return cmp.Or(caller.Incident, s.overflow()) }

// isFull reports whether the policy's number of calls is open. A menu that waits
// counts as one, since silence at it must page.
func (s *step) isFull() bool {
	open := s.incidents.len() + s.timers.count(timerMenu)
	if s.drill.len() > 0 {
		open -= len(s.incidents.where(isExercise))
	}
	if s.overflow() != 0 {
		open--
	}
	return open >= s.policy.Dispatch.MaxOpen
}

func (o Origin) needsNoCredential() bool {
	return o == "" || o == ByTrigger || o == BySIMS || o == ByRemote
}

func (s *step) isVouchedFor(node *Node) bool {
	return s.policy.Names(node.ID) || node.Rooms > 0 || s.devices.get(node.ID) != nil
}

// needsRoom reports whether a node's call would be a new one, from an id that
// may be invented.
func (s *step) needsRoom(node *Node) bool {
	underWay := node.Incident != 0 || node.Menu != nil
	return isRealNode(node) && !underWay && !s.isVouchedFor(node)
}

// turnsAway reports whether there is no room for a call to have its own incident.
// It has then joined the overflow, and the dispatcher can take it from the inbox.
func (s *step) turnsAway(caller *Node, c call) bool {
	if !s.needsRoom(caller) || !s.isFull() {
		return false
	}
	if s.heard != nil && c.origin == "" {
		c.words = radiotext.Clean(radiotext.Cut(s.heard.Body, maxTextBytes)) // with the command, which names the kind
	}
	at := len(s.records) // it comes before what it leads to, and names the incident
	turned := event.TurnedAway{Who: caller.who(), Message: c.words, GPS: s.gps(caller.Fix)}
	s.record(turned)
	turned.Incident = s.gather(caller, c)
	s.records[at] = turned

	s.keep(caller, InboxOverflow, c.words)
	s.raiseOverload()
	if c.origin == "" && s.hasRoomFor(event.ForOverload) {
		s.tellResident(caller, event.ForOverload, event.Acknowledgement, 0, s.say(policy.MsgCallTurnedAway, policy.Holes{}))
	}
	return true
}

// gather makes a call the overflow's, and returns its number. However many there
// are, it costs what one caller can: a need for each kind, and a short history.
func (s *step) gather(caller *Node, c call) int {
	standIn := s.node(overflowNode)
	standIn.Virtual, standIn.LongName = true, s.say(policy.MsgOverflowCaller, policy.Holes{})
	words := s.say(policy.MsgOverflowCall, policy.Holes{Caller: caller.Name(), Words: c.words, Position: s.describe(caller.Fix)})
	before := s.counters.LastMessage
	s.call(standIn, call{kinds: c.kinds, words: words, origin: ByOverflow, waited: c.waited})
	if s.counters.LastMessage == before {
		return standIn.Incident
	}
	// Behind the pages of the flood, these would wait for an hour.
	for _, m := range s.outbox.where(about(s.incidents.get(standIn.Incident), event.ForPage)) {
		if m.ID > before {
			m = s.outbox.edit(m.ID)
			m.Priority, m.Round, m.Order = event.FirstPage, 0, 0
		}
	}
	return standIn.Incident
}

func (s *step) raiseOverload() {
	s.raiseAlarm(alarmOverload, fmt.Sprintf("%d calls are open, so further ones share one incident. The inbox has the latest of them, and the audit log all. "+
		"Close false calls with the board's Close many, or raise max_open in the policy's dispatch block.", s.policy.Dispatch.MaxOpen), 24*time.Hour)
}

// withdrawTurnedAway keeps a caller whose call has now got in from hearing that it had not.
func (s *step) withdrawTurnedAway(caller *Node) {
	if s.alarms.get(alarmOverload) != nil {
		s.withdraw(func(m *event.Message) bool { return m.For == caller.ID && m.Purpose == event.ForOverload })
	}
}

// isBackedUp reports whether an incident's page has yet to leave a crowded outbox.
// Another round would only queue behind it, and each page costs a search of the outbox.
func (s *step) isBackedUp(inc *Incident) bool {
	return s.outbox.len() > crowdedOutbox && s.isQueued(about(inc, event.ForPage))
}
