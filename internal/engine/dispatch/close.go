package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

func (s *step) closeCommand(inc *Incident, r *policy.Responder, reason string) {
	holes := s.holes(inc)
	holes.Responder, holes.Words = r.Name, radiotext.Quote(reason)
	s.endTriage(inc, "closed")
	s.close(inc, r, reason, s.say(policy.MsgClosed, holes))
	s.tellResident(s.nodes.get(inc.Caller), event.ForStatus, event.Acknowledgement, inc.Number, s.say(policy.MsgCallClosed, holes))
}

// close is the one way out for an incident, and it takes a responder. The notice
// goes to them and to all who were following it.
func (s *step) close(inc *Incident, r *policy.Responder, reason, notice string) {
	s.withdraw(about(inc, event.ForPage, event.ForUpdate, event.ForReceived, event.ForStatus, event.ForNotice, event.ForReply))
	s.confirm(r, inc.Number, notice)
	for _, page := range inc.Pages {
		if page.Responder != r.Label && inc.follows(page) {
			s.tellResponder(page.Node, event.ForNotice, inc.Number, notice)
		}
	}
	for index := range inc.Needs {
		s.disarm(timer(timerEscalate, inc.Number, index))
	}
	s.node(inc.Caller).Incident = 0
	inc.Closure = &Closure{Time: s.wall, At: s.now, By: r.Label, Reason: reason}
	s.incidents.delete(inc.Number)
	s.closed.put(inc.Number, inc)
	s.arm(timer(timerArchive, inc.Number, 0), s.policy.Dispatch.ClosedGrace)
	s.record(event.Closed{Incident: inc.Number, Responder: r.Label, Reason: reason})
}

func (s *step) archive(number int) {
	if s.saved {
		s.archived = append(s.archived, s.closed.get(number))
	}
	s.closed.delete(number)
}
