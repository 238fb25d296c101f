package dispatch

import (
	"math"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// watchFix shows a node's new fix to the triggers.
func (s *step) watchFix(node *Node) {
	s.eachWatch(node, func(t *policy.Trigger, w *Watch) { s.follow(node, t, w) },
		policy.OnEnter, policy.OnExit, policy.OnDwell, policy.OnCross, policy.OnStill, policy.OnApart)
}

func (s *step) follow(node *Node, t *policy.Trigger, w *Watch) {
	at := s.location(node.Fix)
	switch {
	case at.Stale:
	case t.On == policy.OnStill:
		s.followStill(node, t, w)
	case t.On == policy.OnApart:
		s.followBuddies(t)
	default:
		s.followFence(node, t, w, at)
	}
}

// followFence believes only a fix that is past the edge by the margin and its
// own error. Those in between change nothing, so noise cannot make it flap.
func (s *step) followFence(node *Node, t *policy.Trigger, w *Watch, at *policy.Location) {
	side := t.Fence.Area.Locate(at.Point, at.Uncertainty+t.Margin)
	if side == geo.Uncertain {
		return
	}
	was, last := w.Side, w.Anchor
	w.Side = side
	switch t.On {
	case policy.OnEnter:
		if was == geo.Outside && side == geo.Inside {
			s.fire(node, t, w, occasion{})
		}
	case policy.OnExit:
		if was == geo.Inside && side == geo.Outside {
			s.fire(node, t, w, occasion{})
		}
	case policy.OnDwell:
		if side == geo.Outside {
			w.Due = 0
		} else if was != geo.Inside {
			s.startClock(node, w, t)
		}
	case policy.OnCross:
		w.Anchor = node.Fix
		if was == geo.Outside && side == geo.Outside && s.crossed(t, last, node.Fix) {
			s.fire(node, t, w, occasion{})
		}
	}
}

func (s *step) crossed(t *policy.Trigger, from, to *Fix) bool {
	age, known := s.Age(from, s.now)
	return known && age <= t.After && t.Fence.Area.Crosses(from.Point, to.Point, t.Margin+max(from.radius(), to.radius()))
}

// followStill restarts the clock when a node has surely moved. A stock node that
// stays put sends next to nothing, so no news counts as no movement.
func (s *step) followStill(node *Node, t *policy.Trigger, w *Watch) {
	fix := node.Fix
	if fix.radius() > s.policy.Position.GoodWithin {
		return
	}
	if w.Anchor == nil || w.Anchor.Distance(fix.Point) > max(t.Distance, fix.radius()+w.Anchor.radius()) {
		w.Anchor = fix
		s.startClock(node, w, t)
	}
}

// rejoined is the share of the distance that buddies must come back within.
const rejoined = 0.8

// followBuddies fires for each of a group who is surely too far from all the
// others. Of a pair, that would be both, so it fires for the first.
func (s *step) followBuddies(t *policy.Trigger) {
	watched := t.Nodes
	if len(watched) == 2 {
		watched = watched[:1]
	}
	for _, id := range watched {
		node := s.node(id)
		apart, doubt, ok := s.nearestBuddy(node, t)
		switch w := node.watch(t); {
		case !ok:
		case apart <= t.Distance*rejoined:
			w.Tripped = false
		case apart-doubt > t.Distance && !w.Tripped:
			w.Tripped = s.fire(node, t, w, occasion{distance: apart})
		}
	}
}

func (s *step) nearestBuddy(node *Node, t *policy.Trigger) (apart, doubt geo.Meters, ok bool) {
	here := s.location(node.Fix)
	if here == nil || here.Stale {
		return 0, 0, false
	}
	apart = geo.Meters(math.Inf(1))
	for _, id := range t.Nodes {
		there := s.location(s.node(id).Fix)
		if id == node.ID || there == nil || there.Stale {
			continue
		}
		d, u := here.Distance(there.Point), here.Uncertainty+there.Uncertainty
		if d-u < apart-doubt {
			apart, doubt, ok = d, u, true
		}
	}
	return apart, doubt, ok
}
