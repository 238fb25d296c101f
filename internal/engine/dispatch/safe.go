package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// safe passes on a caller's word that all is well. It closes nothing and stops
// no page: the caller may be forced to send it, and on a channel anyone can.
func (s *step) safe(caller *Node, words string) {
	hadMenu := caller.Menu != nil && !caller.Menu.Lapsed
	if hadMenu {
		s.dismissMenu(caller, "safe")
	}
	inc := s.incidents.edit(caller.Incident)
	if inc == nil {
		if hadMenu {
			s.tellResident(caller, event.ForMenu, event.Acknowledgement, 0, s.say(policy.MsgMenuDismissed, policy.Holes{}))
		} else if s.mayReply(caller, "!"+string(policy.VerbSafe)) {
			s.reply(caller, s.say(policy.MsgSafeNothing, policy.Holes{}))
		}
		return
	}
	holes := s.holes(inc)
	if !inc.Safe || words != "" {
		holes.Words = radiotext.Quote(words)
		s.announceSafe(inc, s.say(policy.MsgCancelled, holes))
		s.record(event.Safe{Who: inc.who(), Context: words, Incident: inc.Number, Told: inc.responders()})
	}
	s.endTriage(inc, "safe")
	inc.callerSpoke()
	s.tellCaller(inc, s.say(policy.MsgSafeNoted, holes))
}

func (s *step) announceSafe(inc *Incident, notice string) {
	inc.Safe = true
	s.briefNow(inc) // what the caller said before must not arrive after
	for _, page := range inc.Pages {
		s.tellResponder(page.Node, event.ForCancelled, inc.Number, notice)
	}
	if inc.Broadcast {
		s.tellChannel(inc, event.ForCancelled, event.Triage, notice)
	}
}

// retractSafe is for a caller who calls again. A notice that has not gone out
// must not follow the new call and seem to cancel it.
func (s *step) retractSafe(inc *Incident) {
	if inc.Safe {
		inc.Safe = false
		s.withdraw(about(inc, event.ForCancelled, event.ForStatus))
	}
}
