package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Twins each have their own copy of an alert. One leaves a node's warning to the
// other only while the other shows it as queued, and for good only once the node's
// radio has confirmed it. So a node that one cannot reach is warned by the other.

// ourWarnings lists who has had a warning from us, and for whom one waits.
func (s *step) ourWarnings() (all []event.PeerWarning) {
	queued, listed := s.queuedWarnings(), 0
	for node := range s.nodes.all() {
		for _, w := range node.Warned {
			if !w.Delivered && !slices.Contains(queued[node.ID], w.Text) {
				continue
			}
			i := slices.IndexFunc(all, func(p event.PeerWarning) bool { return p.Alert == w.Alert && p.Gist == w.Gist })
			if listed++; listed > event.MaxPeerWarned || (i < 0 && len(all) == event.MaxPeerWarnings) {
				return all
			}
			if i < 0 {
				i, all = len(all), append(all, event.PeerWarning{Alert: w.Alert, Gist: w.Gist})
			}
			if w.Delivered {
				all[i].Delivered = append(all[i].Delivered, node.ID)
			} else {
				all[i].Queued = append(all[i].Queued, node.ID)
			}
		}
	}
	return all
}

// queuedWarnings has the texts in the outbox, by node.
func (s *step) queuedWarnings() map[hal.NodeID][]string {
	queued := map[hal.NodeID][]string{}
	for m := range s.outbox.all() {
		if m.Purpose == event.ForWarning && !m.Copy {
			queued[m.For] = append(queued[m.For], m.Text)
		}
	}
	return queued
}

func hasQueued(warnings []event.PeerWarning) bool {
	return slices.ContainsFunc(warnings, func(w event.PeerWarning) bool { return len(w.Queued) > 0 })
}

// noteDeliveredWarnings ends a step of a gateway that has a twin.
func (s *step) noteDeliveredWarnings() {
	for _, record := range s.records {
		d, ok := record.(event.Delivery)
		if !ok || d.Purpose != event.ForWarning || d.Stage != hal.Delivered || s.nodes.get(d.To) == nil {
			continue
		}
		node, queued := s.node(d.To), s.queuedWarnings()[d.To]
		for i, w := range node.Warned {
			if w.Text != "" && !slices.Contains(queued, w.Text) {
				node.Warned[i].Delivered = true
			}
		}
	}
}

// twinWarned says how far the twin has got with one piece of an alert's advice.
func (s *step) twinWarned(node *Node, alert, gist string) (queued, delivered bool) {
	for _, w := range s.twinDuties().Warnings {
		if w.Alert == alert && w.Gist == gist {
			_, queued = slices.BinarySearch(w.Queued, node.ID)
			_, delivered = slices.BinarySearch(w.Delivered, node.ID)
		}
	}
	return queued, delivered
}

// holdsForTwin reports whether a node's warning should wait. A standby gives its
// primary a moment to claim it.
func (r *warningRound) holdsForTwin(node *Node, h *Hazard) bool {
	twin := r.fitTwin()
	if twin == nil {
		return false
	}
	queued, delivered := r.twinWarned(node, h.alert, h.gist())
	switch silentAt := twin.HeardAt.Add(r.policy.Peering.SilentAfter); {
	case queued && r.now < silentAt:
		r.armBy(timer(timerPeers, 0, dueWarnings), silentAt)
	case !delivered && r.isStandby() && !r.waited:
		r.armBy(timer(timerPeers, 0, dueWarnings), r.now.Add(r.policy.Peering.Wait))
	default:
		return false
	}
	r.held[h.alert]++
	return true
}

// yieldToTwin takes back a warning that the node has had from the twin meanwhile.
func (r *warningRound) yieldToTwin(node *Node, w *Warned) {
	if _, delivered := r.twinWarned(node, w.Alert, w.Gist); delivered && r.isQueued(warningTo(node, w.Text)) {
		r.takeBack(node, *w)
		w.Text, w.ByTwin = "", true
	}
}

// twinOwesCancel reports whether the twin has yet to take back a warning that it gave a node.
func (s *step) twinOwesCancel(node *Node, w *Warned) bool {
	return slices.ContainsFunc(s.twinDuties().Warnings, func(theirs event.PeerWarning) bool {
		_, delivered := slices.BinarySearch(theirs.Delivered, node.ID)
		return delivered && theirs.Gist == w.Gist
	})
}
