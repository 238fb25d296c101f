package dispatch

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// busyPause is shorter than a radio's gap between texts, so a packet that the
// radio turned away keeps its turn.
const busyPause = time.Second

// missDeadline is needed because a radio that heard a neighbour relay a packet
// stops trying and reports nothing more.
func (s *step) missDeadline(m *event.Message, index int) {
	s.fail(m, index, hal.NoAnswer, "no confirmation came in time")
}

func (s *step) fail(m *event.Message, index int, failure hal.Failure, why string) {
	part := &m.Parts[index]
	s.land(m, index)
	if m.To() == hal.Broadcast && failure == hal.NoAnswer {
		part.Stage = hal.Sent // nobody owes a broadcast an answer
		s.progressed(m)
		return
	}
	s.recordOf(m, event.Delivery{Message: m.ID, To: m.To(), Purpose: m.Purpose, Stage: hal.Failed, Failure: failure, Detail: why, Incident: m.Incident})
	part.Stage = ""
	if failure == hal.NoAnswer && part.RidesIn == 0 {
		s.noteOutcome(m, false)
	}
	if failure == hal.Busy {
		part.NotBefore = s.now.Add(busyPause)
		return
	}
	if m.Copy {
		s.abandon(m, "attempts")
		return
	}
	part.Failures++
	part.NotBefore = s.now.Add(s.policy.Delivery.RetryAfter)
	if failure == hal.NoKey && m.For.IsNode() {
		s.recoverKey(s.node(m.For))
	}
	if !s.moveToChannel(m, failure) {
		s.retryOrGiveUp(m)
	}
	if inc, page := s.pageOf(m); page != nil && m.Purpose == event.ForPage {
		s.pageFailed(inc, page, why)
	}
}

func (s *step) isSpent(m *event.Message) bool {
	attempts := s.policy.Delivery.Attempts
	if perishable(m) {
		attempts = 1
	}
	return slices.ContainsFunc(m.Parts, func(p event.Part) bool { return p.Failures >= attempts })
}

func (s *step) retryOrGiveUp(m *event.Message) {
	if !s.isSpent(m) {
		// A radio that does not answer must not hold up those that might.
		if m.Purpose == event.ForPage && m.For != hal.Broadcast {
			m.Priority, m.Order = max(m.Priority, event.OtherPage), s.nextMessageID()
			s.lineUp(m)
			s.classify(m)
		}
		return
	}
	s.abandon(m, "attempts")
}

// moveToChannel answers on the channel someone who wrote to us there and whom
// a direct text cannot reach. Who wrote in private is never answered in public.
func (s *step) moveToChannel(failed *event.Message, failure hal.Failure) bool {
	node := s.nodes.get(failed.For)
	keyTrouble := failure == hal.NoKey || failure == hal.Unreadable
	silence := failure == hal.NoAnswer && !perishable(failed) && s.isSpent(failed)
	if node == nil || !node.OnChannel || !failed.Purpose.ToResident() || failed.Public || (!keyTrouble && !silence) {
		return false
	}
	s.node(node.ID).NoDirect = true
	for _, m := range s.outbox.where(func(m *event.Message) bool { return m.For == node.ID && m.Purpose.ToResident() && !m.Public && !m.Copy }) {
		s.remove(m)
		m.ID, m.Public, m.Channel = s.nextMessageID(), true, node.Channel
		s.enqueue(m, 0)
	}
	return true
}

// recallInFlight queues again what was on the air when the last run ended,
// since no receipt for it can come now. Twice is better than never.
func (s *step) recallInFlight() {
	for m := range s.outbox.all() {
		for i := range m.Parts {
			if m.Parts[i].InFlight {
				s.outbox.touch(m.ID)
				s.land(m, i)
				m.Parts[i].Stage = ""
			}
		}
	}
}
