package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

func (s *step) closeCommand(inc *Incident, r *policy.Responder, reason string) {
	if !s.warnOfUnseen(inc, r) {
		s.closeIncident(inc, r, reason)
	}
}

func (s *step) closeIncident(inc *Incident, r *policy.Responder, reason string) {
	holes := s.holes(inc)
	holes.Responder, holes.Words = r.Name, radiotext.Quote(reason)
	s.endTriage(inc, "closed")
	s.close(inc, r, reason, s.say(policy.MsgClosed, holes))
	s.tellCaller(inc, s.say(policy.MsgCallClosed, holes))
	if isExercise(inc) {
		s.dismissStandIn(inc)
	}
}

// warnOfUnseen stops a responder who knows of one need from closing, unawares,
// another that nobody has accepted. Having been told, they may.
func (s *step) warnOfUnseen(inc *Incident, r *policy.Responder) bool {
	page := inc.page(r.Label)
	if page == nil || r.Node == 0 || (!page.Shown && page.Progress == "") {
		return false
	}
	unseen := slices.DeleteFunc(inc.waitingNeeds(), func(n *Need) bool { return slices.Contains(n.Shown, r.Label) })
	if len(unseen) == 0 {
		return false
	}
	for _, need := range unseen {
		need.Shown = append(need.Shown, r.Label)
	}
	holes := s.holes(inc)
	holes.Kind = s.kindNames(unseen)
	s.confirm(r, inc.Number, s.say(policy.MsgCloseUnseen, holes))
	return true
}

// close ends an incident. The notice goes to whoever closed it and to all who were following it.
func (s *step) close(inc *Incident, r *policy.Responder, reason, notice string) {
	s.withdrawAbout(inc)
	s.confirm(r, inc.Number, notice)
	for _, page := range inc.Pages {
		if page.Responder != r.Label && inc.follows(page) {
			s.tellResponder(page.Node, event.ForNotice, inc.Number, notice)
		}
	}
	s.retire(inc, r, reason)
}

func (s *step) withdrawAbout(inc *Incident) {
	s.withdraw(about(inc, event.ForPage, event.ForUpdate, event.ForReceived, event.ForStatus, event.ForNotice, event.ForReply))
}

// retire is the one way out for an incident, and it takes a responder.
func (s *step) retire(inc *Incident, r *policy.Responder, reason string) {
	for index := range inc.Needs {
		s.disarm(timer(timerEscalate, inc.Number, index))
	}
	s.clearMaydays(inc.Caller, r.Label)
	s.node(inc.Caller).Incident = 0
	inc.Closure = &Closure{Time: s.wall, At: s.now, By: r.Label, Name: r.Name, Reason: reason}
	s.incidents.delete(inc.Number)
	s.closed.put(inc.Number, inc)
	s.arm(timer(timerArchive, inc.Number, 0), s.policy.Dispatch.ClosedGrace)
	s.record(event.Closed{Incident: inc.Number, Responder: r.Label, Reason: reason})
	s.tellDevices(inc, inc.Needs)
	s.notifyPlugins(inc, "closed")
}

func (s *step) archive(number int) {
	if s.saved {
		s.archived = append(s.archived, s.closed.get(number))
	}
	s.closed.delete(number)
}
