package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// startRound notes who is being paged for a need, and sets the time of the next
// round. Only an acceptance or the closing of the incident stops that timer.
func (s *step) startRound(inc *Incident, index int, labels []string, pastLadder bool) {
	need := inc.Needs[index]
	need.Round = slices.Clone(labels)
	for _, label := range labels {
		need.Paged = with(need.Paged, label)
	}
	wait := s.policy.Dispatch.RepeatEvery
	switch {
	case len(need.Ladder) > 0:
		wait = need.Ladder[0].After
	case !pastLadder:
		wait = s.policy.Dispatch.EscalateAfter
	}
	s.arm(timer(timerEscalate, inc.Number, index), wait)
}

func (s *step) everyone(inc *Incident) []string {
	var labels []string
	for _, r := range s.policy.Responders {
		if r.Node != inc.Caller {
			labels = append(labels, r.Label)
		}
	}
	return labels
}

// A round is whom to page next, and by which steps of a ladder.
type round struct {
	labels []string
	rules  []policy.Rule
}

// nextRound takes steps off a need's ladder until one names somebody who can be
// paged. Past the ladder's end it is everyone. Steps that share a time go together.
func (s *step) nextRound(inc *Incident, need *Need, skip func(label string) bool) (next round) {
	for len(need.Ladder) > 0 && (len(next.labels) == 0 || need.Ladder[0].After == 0) {
		for _, label := range need.Ladder[0].Page {
			// The policy may have changed since the ladder was made.
			if r := s.policy.Responder(label); r != nil && r.Node != inc.Caller && !skip(label) {
				next.labels = with(next.labels, label)
			}
		}
		next.rules = append(next.rules, need.Ladder[0].Rule)
		need.Ladder = need.Ladder[1:]
	}
	if len(next.labels) == 0 {
		return round{labels: slices.DeleteFunc(s.everyone(inc), skip)}
	}
	return next
}

func (s *step) escalateUnaccepted(inc *Incident, index int) {
	if inc.Twin.Quiet {
		return // a take-over starts the timer again
	}
	if s.isBackedUp(inc) || s.isJammedFor(inc, inc.Needs[index]) {
		s.arm(timer(timerEscalate, inc.Number, index), s.policy.Dispatch.RepeatEvery)
		return
	}
	next := s.nextRound(inc, inc.Needs[index], func(string) bool { return false })
	s.escalate(inc, index, next, "unaccepted")
}

// pageFailed escalates at once each need whose latest pages have all failed.
// Responders who cannot be reached are left out until the next timed round.
func (s *step) pageFailed(inc *Incident, page *Page, why string) {
	if page.OnLAN {
		return // they have it all the same
	}
	if page.Failure = why; inc.Twin.Quiet {
		return
	}
	unreachable := func(label string) bool {
		p := inc.page(label)
		return p != nil && p.Failure != ""
	}
	for index, need := range inc.Needs {
		if !need.Waiting() || !slices.Contains(need.Round, page.Responder) {
			continue
		}
		if need.Round = without(need.Round, page.Responder); len(need.Round) == 0 {
			s.escalate(inc, index, s.nextRound(inc, need, unreachable), "delivery_failed")
		}
	}
}

func (s *step) escalate(inc *Incident, index int, next round, reason string) {
	need, labels := inc.Needs[index], next.labels
	var fresh, again []string
	for _, label := range labels {
		if slices.Contains(need.Paged, label) {
			again = append(again, label)
		} else {
			fresh = append(fresh, label)
		}
	}
	s.startRound(inc, index, labels, len(next.rules) == 0)

	// If all the pages so far have failed, one of these is the first to arrive.
	nobodyHasIt := reason == "delivery_failed"
	for i, label := range slices.Concat(fresh, again) {
		priority := event.OtherPage
		if nobodyHasIt {
			priority = pagePriority(i)
		}
		s.pageResponder(inc, s.policy.Responder(label), priority, i < len(fresh))
	}
	s.record(event.Escalated{
		Incident: inc.Number, Kind: string(need.Kind), Reason: reason, Rules: sources(next.rules),
		Paged: append([]string{}, slices.Concat(fresh, again)...), Channel: len(labels) == 0 && s.pageChannel(inc),
	})
}
