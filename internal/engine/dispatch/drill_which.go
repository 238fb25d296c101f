package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// answersTestPage acts on an !ack that is meant for a test page: one that says
// so, or a bare one that can mean nothing else.
func (s *step) answersTestPage(u *utterance) bool {
	if u.verb() != policy.VerbAck {
		return false
	}
	if s.policy.Drills.TestWords.Are(u.words) {
		if !s.acceptTestPage(u.responder) {
			s.confirm(u.responder, 0, s.say(policy.MsgTestNone, policy.Holes{}))
		}
		return true
	}
	if len(u.words) > 0 {
		if _, numbered := u.words[0].Number(); numbered {
			return false
		}
	}
	_, t := s.TestOf(s.policy, u.responder, s.now)
	return t != nil && !t.Accepted && !s.mayMeanACall(u.responder) && s.acceptTestPage(u.responder)
}

// mayMeanACall reports whether there is any incident that a bare !ack might be for.
func (s *step) mayMeanACall(r *policy.Responder) bool {
	for inc := range s.incidents.all() {
		page := inc.page(r.Label)
		mayJoin := page != nil && page.Progress == ""
		if inc.expects(r.Label, policy.VerbAck) || (inc.Exercise == 0 && (inc.Waiting() || mayJoin)) {
			return true
		}
	}
	return false
}

// mayMeanADrill reports whether a command with no number, which would go to a
// real incident, may be an answer to a test page or an exercise. An !ack cannot
// if the real page is on their radio, since no practice page follows a real one.
func (s *step) mayMeanADrill(u *utterance, inc *Incident) bool {
	if inc.Exercise != 0 || s.now >= u.from.Drilled {
		return false
	}
	page := inc.page(u.responder.Label)
	hasPage := page != nil && (page.Stage == hal.Delivered || page.OnLAN)
	switch verb := u.verb(); {
	case verb == policy.VerbAck:
		return !hasPage || !inc.expects(u.responder.Label, verb)
	case len(s.exercisesOf(u.responder)) > 0:
		return true
	case verb == policy.VerbEnroute, verb == policy.VerbOnscene: // which accept too
		return !hasPage && (page == nil || page.Progress == "")
	}
	return false
}

// exercisesOf lists the exercise incidents that a responder has, or had a moment ago.
func (s *step) exercisesOf(r *policy.Responder) []*Incident {
	theirs := func(inc *Incident) bool {
		page := inc.page(r.Label)
		recent := inc.Closure == nil || s.now.Sub(inc.Closure.At) < s.policy.Dispatch.ClosedGrace
		return inc.Exercise != 0 && recent && page != nil && (page.Shown || page.Progress != "")
	}
	return slices.Concat(s.incidents.where(theirs), s.played.where(theirs))
}
