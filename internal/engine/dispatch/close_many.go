package dispatch

import (
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// closeMany clears away a flood. Each responder gets one notice for the lot, and
// the callers, of whom some may be real, are told with what airtime is spare.
func (s *step) closeMany(o *event.Order, reason string) (closed int, refused string) {
	doomed := s.incidents.where(func(inc *Incident) bool {
		named := inc.Number >= o.Incident && inc.Number <= o.Through && !slices.Contains(o.Except, inc.Number)
		return named && s.mayBeInvented(inc)
	})
	switch {
	case reason == "":
		return 0, "closing many incidents takes a reason"
	case o.Through > s.counters.LastIncident:
		return 0, fmt.Sprintf("there is no #%d yet: the latest incident is #%d", o.Through, s.counters.LastIncident)
	case len(doomed) == 0:
		return 0, fmt.Sprintf("from #%d to #%d there is no open call from a stranger that nobody has accepted", o.Incident, o.Through)
	}
	by := s.dispatcher(o)
	var followers []hal.NodeID
	for _, inc := range doomed {
		for _, page := range inc.Pages {
			if inc.follows(page) && !slices.Contains(followers, page.Node) {
				followers = append(followers, page.Node)
			}
		}
		s.closeQuietly(s.incidents.edit(inc.Number), by, reason)
	}
	list := fmt.Sprintf("#%d-#%d", doomed[0].Number, doomed[len(doomed)-1].Number)
	notice := s.say(policy.MsgClosedMany, policy.Holes{Count: len(doomed), List: list, Responder: by.Name, Words: radiotext.Quote(reason)})
	for _, node := range followers {
		s.tellResponder(node, event.ForNotice, 0, notice)
	}
	return len(doomed), ""
}

// mayBeInvented reports whether nobody vouches for an incident: it needed no
// credential, and no person has taken it up. The overflow may hold any call.
func (s *step) mayBeInvented(inc *Incident) bool {
	isVouched := func(n *Need) bool { return !n.Waiting() || (!n.Origin.needsNoCredential() && n.Origin != ByAdvice) }
	return isReal(inc) && !s.isVouchedFor(s.nodes.get(inc.Caller)) && !slices.ContainsFunc(inc.Needs, isVouched)
}

func (s *step) closeQuietly(inc *Incident, by *policy.Responder, reason string) {
	s.endTriage(inc, "closed")
	s.withdrawAbout(inc)
	s.retire(inc, by, reason)
	if !inc.Unattended {
		holes := s.holes(inc)
		holes.Responder, holes.Words = by.Name, radiotext.Quote(reason)
		s.tellResident(s.nodes.get(inc.Caller), event.ForStatus, event.Routine, inc.Number, s.say(policy.MsgCallClosed, holes))
	}
}
