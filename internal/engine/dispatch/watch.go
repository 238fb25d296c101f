package dispatch

import (
	"maps"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Watch is what one trigger remembers of one node.
type Watch struct {
	Watching string `json:"watching"` // the trigger's, when this was made

	Side    geo.Side   `json:"side,omitempty"`    // of the fence, when last certain
	Tripped bool       `json:"tripped,omitempty"` // it has fired, and its cause has not gone since
	Anchor  *Fix       `json:"anchor,omitempty"`  // where the node last was, for cross and still
	Due     event.Tick `json:"due_ns,omitempty"`  // for dwell, silent and still; 0 when no clock runs
	Rest    event.Tick `json:"rest_ns,omitempty"` // the end of the cooldown
}

func (n *Node) watch(t *policy.Trigger) *Watch {
	w := n.Watches[t.Label]
	if w == nil {
		if n.Watches == nil {
			n.Watches = map[string]*Watch{}
		}
		w = &Watch{Watching: t.Watching, Side: geo.Uncertain}
		n.Watches[t.Label] = w
	}
	return w
}

// eachWatch visits the triggers of some causes that watch a node.
func (s *step) eachWatch(node *Node, visit func(*policy.Trigger, *Watch), causes ...policy.Cause) {
	for _, t := range s.policy.Triggers {
		if slices.Contains(causes, t.On) && t.Watches(node.ID, node.Client != "") {
			visit(t, node.watch(t))
		}
	}
}

// adoptTriggers keeps what unchanged triggers know. New and changed ones start
// from where each node was last seen, and nothing fires for being there already:
// a node inside a new fence has not entered it, but its dwell begins now.
func (s *step) adoptTriggers() {
	current := map[string]*policy.Trigger{}
	for _, t := range s.policy.Triggers {
		current[t.Label] = t
		for _, id := range t.Nodes {
			s.node(id)
		}
	}
	for node := range s.nodes.all() {
		maps.DeleteFunc(node.Watches, func(label string, w *Watch) bool {
			t := current[label]
			outdated := t == nil || t.Watching != w.Watching || !t.Watches(node.ID, node.Client != "")
			if outdated {
				s.nodes.touch(node.ID)
			}
			return outdated
		})
		for _, t := range s.policy.Triggers {
			if t.Watches(node.ID, node.Client != "") && node.Watches[t.Label] == nil {
				s.seed(node, t)
			}
		}
	}
}

func (s *step) seed(node *Node, t *policy.Trigger) {
	switch {
	case t.On == policy.OnSilent:
		s.startClock(node, node.watch(t), t)
	case node.Fix != nil && (t.Fence != nil || t.On == policy.OnStill):
		s.follow(node, t, node.watch(t)) // with nothing to compare it to, this cannot fire
	default:
		return
	}
	s.nodes.touch(node.ID)
}

func (s *step) startClock(node *Node, w *Watch, t *policy.Trigger) {
	s.setDue(node, w, s.now.Add(t.After))
}

// setDue only ever makes a node's timer earlier. One that fires early finds
// nothing due and sets itself again, which costs less than a write for each packet.
func (s *step) setDue(node *Node, w *Watch, due event.Tick) {
	w.Due = due
	id := timer(timerWatch, node.ID, 0)
	if armed := s.timers.due.get(id); armed == nil || due < *armed {
		s.timers.set(id, due)
	}
}

// restartWatches notes a sign of life, for silent or still.
func (s *step) restartWatches(node *Node, cause policy.Cause) {
	s.eachWatch(node, func(t *policy.Trigger, w *Watch) {
		if cause == policy.OnSilent || w.Anchor != nil {
			s.startClock(node, w, t)
		}
	}, cause)
}

func (s *step) watchesDue(node *Node) {
	s.eachWatch(node, func(t *policy.Trigger, w *Watch) {
		if w.Due == 0 {
			return
		}
		earliest := max(w.Due, w.Rest)
		if t.On != policy.OnDwell {
			earliest = max(earliest, s.listeningSince().Add(t.After))
		}
		switch {
		case earliest > s.now:
			s.setDue(node, w, earliest)
		case s.fire(node, t, w, occasion{}):
			w.Due = 0
		default:
			s.startClock(node, w, t) // its condition does not hold now
		}
	}, policy.OnDwell, policy.OnSilent, policy.OnStill)
}

// listeningSince is when the gateway's hearing last came back, or now if it has
// none. Our own deafness is not a node's silence.
func (s *step) listeningSince() event.Tick {
	since := s.now
	for radio := range s.radios.all() {
		if radio.Up {
			since = min(since, radio.UpSince)
		}
	}
	return since
}
