package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// mayReply decides whether a text gets a routine reply, and records it if not.
func (s *step) mayReply(to *Node, text string) bool {
	// Each reply adds to a debt that time pays off; a minute's worth is allowed.
	debt := max(to.ReplyDebt, s.now).Add(time.Minute / time.Duration(s.policy.Replies.PerMinute))
	switch {
	case debt.Sub(s.now) > time.Minute:
		s.record(event.Dropped{Who: to.who(), Message: text, Reason: "rate_limit"})
	case s.QueueDepth() >= s.policy.Replies.QueueDepth:
		s.record(event.Dropped{Who: to.who(), Message: text, Reason: "queue_full"})
	default:
		to.ReplyDebt = debt
		return true
	}
	return false
}

func (s *step) reply(to *Node, text string) {
	s.tellResident(to, event.ForReply, event.Routine, 0, text)
}

// QueueDepth is the number of texts that wait for a radio.
func (s *State) QueueDepth() int {
	depth := 0
	for m := range s.outbox.all() {
		for _, part := range m.Parts {
			if m.Kind == hal.SendText && part.Waiting() {
				depth++
			}
		}
	}
	return depth
}

// hasRoomFor bounds the messages that strangers can cause without calling. They
// are counted by themselves, so that routine replies do not crowd them out.
func (s *step) hasRoomFor(purpose event.Purpose) bool {
	queued := s.outbox.where(func(m *event.Message) bool { return m.Purpose == purpose && m.Kind != hal.RestoreKey })
	return len(queued) < max(1, s.policy.Replies.QueueDepth)
}

func (s *step) ping(u *utterance) {
	s.record(event.Command{Sender: u.from.ID, Command: string(policy.VerbPing)})
	if s.mayReply(u.from, u.whole) {
		s.reply(u.from, s.say(policy.MsgPong, policy.Holes{}))
	}
}

func (s *step) status(u *utterance) {
	s.record(event.Command{Sender: u.from.ID, Command: string(policy.VerbStatus)})
	if !s.mayReply(u.from, u.whole) {
		return
	}
	s.reply(u.from, s.say(policy.MsgStatus, policy.Holes{
		Queue:      s.QueueDepth(),
		Nodes:      s.nodes.len(),
		Responders: len(s.policy.Responders),
		Incidents:  len(s.incidents.where(isReal)),
		Triage:     len(s.incidents.where(func(inc *Incident) bool { return isReal(inc) && inc.Triage != nil })),
		Restricted: len(s.lockedOut()),
	}))
}

// generalMessage keeps a direct text that is no emergency. A responder is told
// each time that it was not understood, since it may have been meant as an
// acceptance. A resident gets a plugin's answer, or else a hint.
func (s *step) generalMessage(u *utterance) {
	s.keep(u.from, InboxMessage, u.whole)
	if u.responder != nil {
		answer := s.say(policy.MsgResponderHelp, policy.Holes{})
		s.confirm(u.responder, 0, answer)
		s.record(event.GeneralExchange{Sender: u.from.ID, Citizen: u.whole, Operator: answer})
	} else if !s.chat(u) {
		s.hint(u.from, u.whole)
	}
}

// hint tells a resident once how to get help.
func (s *step) hint(to *Node, said string) {
	var answer string
	if s.now >= to.NextHint && s.mayReply(to, said) {
		to.NextHint = s.now.Add(s.policy.Replies.HintEvery)
		answer = s.say(policy.MsgHowToGetHelp, policy.Holes{})
		s.reply(to, answer)
	}
	s.record(event.GeneralExchange{Sender: to.ID, Citizen: said, Operator: answer})
}
