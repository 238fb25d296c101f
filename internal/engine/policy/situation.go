package policy

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Call is what routing knows of an emergency.
type Call struct {
	Kind       Kind
	Text       string // the caller's words
	Caller     hal.NodeID
	Time       time.Time
	At         *Location // nil when unknown
	NoResponse bool      // the caller fell silent at the menu
	Severity   int       // the least that it is known to be, on a plugin's advice
	FromPeer   bool      // a neighbour asks, so no other is paged in turn
	// Crew tells how each responder stands. Without it, all keep to their
	// shifts, none is busy, and each is at their station.
	Crew func(*Responder) Standing
}

// A Standing is what dispatch knows of a responder.
type Standing struct {
	OnDuty *bool     // set while !onduty or !offduty overrides the shifts
	Busy   bool      // has accepted an incident that is still open
	At     *Location // their last fix, or nil
}

// Severities run from 1 to HighestSeverity.
const (
	usualSeverity   = 3
	silentSeverity  = 4 // the least for a caller who did not answer the menu
	HighestSeverity = 5
)

// Severity rates a call by its kind, its words and the caller's silence.
func (p *Policy) Severity(call Call) int {
	severity := usualSeverity
	if cmd := p.commandLabelled(string(call.Kind)); cmd != nil {
		severity = cmd.severity
	}
	if call.NoResponse {
		severity = max(severity, silentSeverity)
	}
	if p.Menu.criticalWords.In(radiotext.Words(call.Text)) {
		severity = HighestSeverity
	}
	return min(max(severity, call.Severity), HighestSeverity)
}

// A situation is one call under one policy, with what has been worked out so far.
type situation struct {
	policy *Policy
	call   Call
	local  time.Time
	facts  facts

	located bool
	hits    []fenceHit // the fences that the position is not outside
	room    [4]fenceHit
}

type fenceHit struct {
	fence *Fence
	side  geo.Side
}

func (p *Policy) situation(call Call) *situation {
	s := &situation{policy: p, call: call, local: call.Time.In(p.Town.Zone)}
	s.facts.Hour, s.facts.Minute, _ = s.local.Clock()
	s.facts.Weekday, s.facts.Kind = weekdays[s.local.Weekday()], string(call.Kind)
	s.facts.Located, s.facts.NoResponse = s.placed(), call.NoResponse
	return s
}

func (s *situation) placed() bool { return s.call.At != nil && !s.call.At.Stale }

// side is Fence.Side, from one look at the index however many fences are asked about.
func (s *situation) side(f *Fence) geo.Side {
	if !s.placed() {
		return geo.Uncertain
	}
	if !s.located {
		s.locate()
	}
	for _, hit := range s.hits {
		if hit.fence == f {
			return hit.side
		}
	}
	return geo.Outside
}

func (s *situation) locate() {
	s.located, s.hits = true, s.room[:0]
	s.policy.fenceIndex.Locate(s.call.At.Point, s.call.At.Uncertainty, func(i int, side geo.Side) {
		s.hits = append(s.hits, fenceHit{s.policy.Fences[i], side})
	})
}

// inAny is Inside for no fences at all.
func (s *situation) inAny(fences []*Fence) geo.Side {
	if fences == nil {
		return geo.Inside
	}
	best := geo.Outside
	for _, f := range fences {
		best = max(best, s.side(f))
	}
	return best
}

func (s *situation) standing(r *Responder) Standing {
	if s.call.Crew == nil {
		return Standing{}
	}
	return s.call.Crew(r)
}

func (s *situation) onDuty(r *Responder, standing Standing) bool {
	if standing.OnDuty != nil {
		return *standing.OnDuty
	}
	return r.scheduled(s.local)
}

// resolve adds the targets' responders to a list, once each. A responder who is
// the caller cannot be the help.
func (s *situation) resolve(list []string, targets []target) (labels []string, found bool) {
	for _, t := range targets {
		able := func(r *Responder) bool {
			if r.Peer != nil {
				return !s.call.FromPeer
			}
			return r.Node != s.call.Caller && (!t.byDuty || s.onDuty(r, s.standing(r)))
		}
		members := t.members
		if t.nearest > 0 {
			members = s.nearest(slices.DeleteFunc(slices.Clone(members), func(r *Responder) bool { return !able(r) }), t.nearest)
		}
		for _, r := range members {
			if !able(r) {
				continue
			}
			if found = true; !slices.Contains(list, r.Label) {
				list = append(list, r.Label)
			}
		}
	}
	return list, found
}

// A candidate is a responder with the least and the most that they can be from a call.
type candidate struct {
	*Responder
	least, most float64
}

// nearest picks the n closest responders, and any other who may be closer than
// one of those. Free ones are preferred if there are enough. Whoever cannot be
// placed comes last, unless it takes one of them to make up the number.
func (s *situation) nearest(responders []*Responder, n int) []*Responder {
	if free := slices.DeleteFunc(slices.Clone(responders), func(r *Responder) bool { return s.standing(r).Busy }); len(free) >= n {
		responders = free
	}
	if len(responders) == 0 || !s.placed() {
		return responders
	}
	candidates := make([]candidate, len(responders))
	for i, r := range responders {
		candidates[i] = s.measure(r)
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.most, b.most) })
	cutoff := candidates[min(n, len(candidates))-1].most
	var chosen []*Responder
	for _, c := range candidates {
		if c.least <= cutoff {
			chosen = append(chosen, c.Responder)
		}
	}
	return chosen
}

func (s *situation) measure(r *Responder) candidate {
	at := s.standing(r).At
	if at == nil || at.Stale {
		if r.station == nil {
			return candidate{r, math.Inf(1), math.Inf(1)}
		}
		at = &Location{Point: *r.station}
	}
	apart, doubt := at.Distance(s.call.At.Point), at.Uncertainty+s.call.At.Uncertainty
	return candidate{r, float64(apart - doubt), float64(apart + doubt)}
}
