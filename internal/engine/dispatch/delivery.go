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
	if m.Untouched() && in.Part == 0 {
		s.refresh(m)
	}
	if m.Data != nil {
		s.stamp(m)
	}
	radio := s.radios.get(s.radio)
	if radio == nil || m.Radio == event.LANRadio {
		s.depart(m, in.Part, "", 0)
		return
	}
	riders, text := s.bundle(radio, m)
	if len(riders) == 0 {
		text = ""
	}
	s.depart(m, in.Part, text, 0)
	part := &m.Parts[in.Part]
	s.charge(radio, m, part)
	for _, rider := range riders {
		s.depart(rider, 0, text, event.Ref(m.ID, in.Part, part.Tries))
	}
}

// depart starts a try of one part, alone or in a bundle.
func (s *step) depart(m *event.Message, index int, bundle string, ridesIn hal.Ref) {
	first, part := m.Untouched(), &m.Parts[index]
	part.InFlight, part.Bundle, part.RidesIn = true, bundle, ridesIn
	part.Tries++
	s.arm(timer(timerDeadline, m.ID, index), s.deadline(m, index))
	with, _ := event.SplitRef(ridesIn)
	s.recordOf(m, event.Transmitted{
		Message: m.ID, To: m.To(), Purpose: m.Purpose, Text: part.OnAir(), Try: part.Tries, Class: m.Class, With: with, Incident: m.Incident,
	})

	if first && givesWay(m) {
		s.drillTextLeft(m)
	}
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

// receipt gives news of a packet to each message that was in it.
func (s *step) receipt(r *hal.Receipt) {
	riders := s.ridersOf(r.Ref)
	s.partReceipt(r)
	for _, m := range riders {
		news := *r
		news.Ref = event.Ref(m.ID, 0, m.Parts[0].Tries)
		s.partReceipt(&news)
	}
}

// partReceipt believes a delivery whichever try it is for, and other news only
// if it is of the try in flight.
func (s *step) partReceipt(r *hal.Receipt) {
	id, index := event.SplitRef(r.Ref)
	m, part := s.part(id, index)
	if m == nil {
		return
	}
	current := part.InFlight && r.Ref == event.Ref(id, index, part.Tries)
	if current && (r.Stage == hal.Failed || rank(r.Stage) >= rank(finalStage(m))) {
		s.settleCharge(m, part, r)
	}
	switch {
	case r.Stage == hal.Failed && current:
		s.fail(m, index, r.Failure, cmp.Or(r.Detail, string(r.Failure)))
	case rank(r.Stage) > rank(part.Stage) && (current || r.Stage == hal.Delivered):
		s.recordOf(m, event.Delivery{Message: m.ID, To: m.To(), Purpose: m.Purpose, Stage: r.Stage, Incident: m.Incident})
		if part.Stage = r.Stage; r.Stage == hal.Delivered && part.RidesIn == 0 {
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
	m.Parts[index].InFlight, m.Parts[index].Charge = false, nil
	s.disarm(timer(timerDeadline, m.ID, index))
}

// progressed follows a message whose parts have moved. It has gone only as far
// as its slowest part.
func (s *step) progressed(m *event.Message) {
	slowest := slices.MinFunc(m.Parts, func(a, b event.Part) int { return rank(a.Stage) - rank(b.Stage) }).Stage
	if slowest == hal.Delivered && givesWay(m) {
		s.drillTextDelivered(m)
	}
	if done := !slices.ContainsFunc(m.Parts, func(p event.Part) bool { return p.InFlight || p.Waiting() }); done {
		s.remove(m)
		s.reportTell(m, slowest == hal.Delivered)
	}
	if inc, page := s.pageOf(m); page != nil && m.Purpose == event.ForPage {
		page.OnLAN = page.OnLAN || (m.Copy && slowest == hal.Delivered)
		s.pageAdvanced(inc, page, slowest)
	}
}
