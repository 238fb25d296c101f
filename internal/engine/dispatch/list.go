package dispatch

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// list shows the open incidents, those that nobody has accepted first
// and those of an exercise last.
func (s *step) list(r *policy.Responder) {
	if s.incidents.len() == 0 {
		s.confirm(r, 0, s.say(policy.MsgListEmpty, policy.Holes{}))
		return
	}
	waiting := s.incidents.where(func(inc *Incident) bool { return isReal(inc) && inc.Waiting() })
	taken := s.incidents.where(func(inc *Incident) bool { return isReal(inc) && !inc.Waiting() })
	s.confirm(r, 0, s.say(policy.MsgList, policy.Holes{List: s.listOf(slices.Concat(waiting, taken, s.incidents.where(isExercise)))}))
}

// maxListed keeps a list to about three packets.
const maxListed = 10

func (s *step) listOf(incidents []*Incident) string {
	return s.listing(len(incidents), func(i int) string {
		if isExercise(incidents[i]) {
			return s.exerciseMark() + s.listEntry(incidents[i])
		}
		return s.listEntry(incidents[i])
	})
}

func (s *step) listEntry(inc *Incident) string {
	holes := s.holes(inc)
	waiting := slices.IndexFunc(inc.Needs, (*Need).Waiting)
	switch {
	case inc.Closure != nil:
		return s.say(policy.MsgListClosed, holes)
	case waiting >= 0:
		holes.Duration = s.duration(s.now.Sub(inc.Needs[waiting].Since))
		return s.say(policy.MsgListWaiting, holes)
	}
	holes.Responder = inc.page(inc.Needs[0].AcceptedBy).Name
	return s.say(policy.MsgListAccepted, holes)
}

func (s *step) listing(count int, entry func(i int) string) string {
	var entries []string
	for i := range min(count, maxListed) {
		entries = append(entries, entry(i))
	}
	if count > maxListed {
		entries = append(entries, s.say(policy.MsgListMore, policy.Holes{Count: count - maxListed}))
	}
	return strings.Join(entries, " | ")
}
