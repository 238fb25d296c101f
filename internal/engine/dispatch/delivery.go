package dispatch

import (
	"cmp"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func rank(stage hal.Stage) int {
	return slices.Index([]hal.Stage{"", hal.Sent, hal.Relayed, hal.Delivered}, stage)
}

// finalStage is as far as a message can be known to go.
func finalStage(m *event.Message) hal.Stage {
	switch {
	case m.Kind != hal.SendText:
		return hal.Sent
	case m.To() == hal.Broadcast:
		return hal.Relayed
	}
	return hal.Delivered
}

// part returns a message for editing, or nil if it or the part is not there.
func (s *step) part(id event.MessageID, index int) (*event.Message, *event.Part) {
	if m := s.outbox.edit(id); m != nil && index >= 0 && index < len(m.Parts) {
		return m, &m.Parts[index]
	}
	return nil, nil
}

func (s *step) sending(in *event.Sending) {
	m, _ := s.part(in.Message, in.Part)
	if m == nil {
		return
	}
	first := m.Untouched()
	if first && in.Part == 0 {
		s.refresh(m)
	}
	part := &m.Parts[in.Part]
	part.InFlight = true
	part.Tries++
	s.arm(timer(timerDeadline, m.ID, in.Part), s.deadline(m, in.Part))
	s.record(event.Transmitted{Message: m.ID, To: m.To(), Purpose: m.Purpose, Text: part.Text, Try: part.Tries, Incident: m.Incident})

	if inc, page := s.pageOf(m); page != nil && first {
		switch m.Purpose {
		case event.ForPage:
			s.pageLeft(inc, page)
		case event.ForUpdate:
			if !m.Copy { // or the radio would never be told the same
				s.updateLeft(inc, page)
			}
		}
	}
}

// refresh writes a page or an update anew as it leaves, so that the position and
// its age are true however long the message has waited.
func (s *step) refresh(m *event.Message) {
	var text string
	inc, page := s.pageOf(m)
	switch {
	case inc == nil:
	case m.Purpose == event.ForPage && m.For == hal.Broadcast:
		text = s.pageText(inc, inc.waitingNeeds())
	case page == nil:
	case m.Purpose == event.ForPage && len(inc.asks(page.Responder)) > 0:
		if text = s.pageText(inc, inc.asks(page.Responder)); !m.Copy {
			page.ToldMoves = inc.Moves
		}
	case m.Purpose == event.ForUpdate:
		text = s.updateText(inc, page)
	}
	if text != "" {
		m.Text = text
		s.split(m, 0)
	}
}

// receipt believes a delivery whichever try it is for, and other news only if
// it is of the try in flight.
func (s *step) receipt(r *hal.Receipt) {
	id, index := event.SplitRef(r.Ref)
	m, part := s.part(id, index)
	if m == nil {
		return
	}
	current := part.InFlight && r.Ref == event.Ref(id, index, part.Tries)
	switch {
	case r.Stage == hal.Failed && current:
		s.fail(m, index, r.Failure, cmp.Or(r.Detail, string(r.Failure)))
	case rank(r.Stage) > rank(part.Stage) && (current || r.Stage == hal.Delivered):
		s.record(event.Delivery{Message: m.ID, To: m.To(), Purpose: m.Purpose, Stage: r.Stage, Incident: m.Incident})
		if part.Stage = r.Stage; r.Stage == hal.Delivered {
			s.noteOutcome(m, true)
		}
		if rank(r.Stage) >= rank(finalStage(m)) {
			s.land(m, index)
		}
		s.progressed(m)
	}
}

// land ends a part's flight.
func (s *step) land(m *event.Message, index int) {
	m.Parts[index].InFlight = false
	s.disarm(timer(timerDeadline, m.ID, index))
}

// progressed follows a message whose parts have moved. It has gone only as far
// as its slowest part.
func (s *step) progressed(m *event.Message) {
	slowest := slices.MinFunc(m.Parts, func(a, b event.Part) int { return rank(a.Stage) - rank(b.Stage) }).Stage
	if done := !slices.ContainsFunc(m.Parts, func(p event.Part) bool { return p.InFlight || p.Waiting() }); done {
		s.remove(m)
		s.reportTell(m, slowest == hal.Delivered)
	}
	if inc, page := s.pageOf(m); page != nil && m.Purpose == event.ForPage {
		page.OnLAN = page.OnLAN || (m.Copy && slowest == hal.Delivered)
		s.pageAdvanced(inc, page, slowest)
	}
}
