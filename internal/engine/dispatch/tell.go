package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

func (s *step) tell(inc *Incident, r *policy.Responder, words string) {
	holes := s.holes(inc)
	holes.Responder, holes.Words = r.Name, radiotext.Inert(words)
	s.record(event.Told{Incident: inc.Number, Responder: r.Label, Message: words})
	s.remember(inc, Entry{From: FromResponder, Responder: r.Label, Text: words})
	if inc.Triage != nil && !s.isQueued(about(inc, event.ForQuestion)) {
		inc.Triage.Topic = "" // the next text may answer the responder, not us
	}
	m := s.tellResident(s.nodes.get(inc.Caller), event.ForTell, event.Triage, inc.Number, s.say(policy.MsgCallTold, holes))
	m.Author = r.Node
}

// reportTell tells the author of a !tell whether it arrived.
func (s *step) reportTell(m *event.Message, delivered bool) {
	inc := s.incidents.get(m.Incident)
	if m.Author == 0 || inc == nil {
		return
	}
	message := policy.MsgTellUnconfirmed
	if delivered {
		message = policy.MsgTellDelivered
	}
	s.tellResponder(m.Author, event.ForConfirm, inc.Number, s.say(message, s.holes(inc)))
}
