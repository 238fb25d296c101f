package dispatch

import (
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// Anyone can invent node ids, and only a person closes an incident. Without a
// limit, invented calls would stop the gateway, and with it the calls that are open.

const (
	alarmOverload = "overload"
	// crowdedOutbox is more messages than a radio can send in an hour.
	crowdedOutbox = 2000
)

// isFull reports whether the policy's number of calls is open. A menu that waits
// counts as one, since silence at it must page.
func (s *step) isFull() bool {
	open := s.incidents.len() + s.timers.count(timerMenu)
	if s.drill.len() > 0 {
		open -= len(s.incidents.where(isExercise))
	}
	return open >= s.policy.Dispatch.MaxOpen
}

// needsRoom reports whether a node's call would be a new one, from an id that
// may be invented.
func (s *step) needsRoom(node *Node) bool {
	underWay := node.Incident != 0 || node.Menu != nil
	vouchedFor := s.policy.Names(node.ID) || node.Rooms > 0 || s.devices.get(node.ID) != nil
	return isRealNode(node) && !underWay && !vouchedFor
}

// turnsAway reports whether there is no room for a call. It has then been shown
// to the dispatcher, who can take it all the same.
func (s *step) turnsAway(caller *Node, c call) bool {
	if !s.needsRoom(caller) || !s.isFull() {
		return false
	}
	words := c.words
	if s.heard != nil && c.origin == "" {
		words = radiotext.Clean(radiotext.Cut(s.heard.Body, maxTextBytes)) // with the command, which names the kind
	}
	s.record(event.TurnedAway{Who: caller.who(), Message: words, GPS: s.gps(caller.Fix)})
	s.keep(caller, InboxBlocked, words)
	s.raiseOverload()
	if c.origin == "" && s.hasRoomFor(event.ForOverload) {
		s.tellResident(caller, event.ForOverload, event.Acknowledgement, 0, s.say(policy.MsgCallTurnedAway, policy.Holes{}))
	}
	return true
}

func (s *step) raiseOverload() {
	s.raiseAlarm(alarmOverload, fmt.Sprintf("A call paged NOBODY, because %d are open. The inbox has the latest such calls, and the audit log all. "+
		"Close false calls, or raise max_open in the policy's dispatch block.", s.policy.Dispatch.MaxOpen), 24*time.Hour)
}

// withdrawTurnedAway keeps a caller whose call has now got in from hearing that it paged nobody.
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
