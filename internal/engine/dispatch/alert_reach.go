package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// An AlertReach counts the nodes that an alert concerns.
type AlertReach struct {
	Warned    int `json:"warned"`    // a warning was queued for them
	Waiting   int `json:"waiting"`   // of those, it is still in the outbox
	Unlocated int `json:"unlocated"` // left out because they have no position
}

// AlertReach says whom an open alert has warned, and whom it cannot place.
func (s *State) AlertReach(p *policy.Policy, a *Alert) (reach AlertReach) {
	hazards := a.Hazards(p)
	for node := range s.nodes.all() {
		if slices.ContainsFunc(node.Warned, func(w Warned) bool { return w.Alert == a.ID }) {
			reach.Warned++
		} else if node.Fix == nil && !node.Virtual && !slices.ContainsFunc(hazards, func(h *Hazard) bool { return h.nearby }) {
			reach.Unlocated++
		}
	}
	for m := range s.outbox.all() {
		node := s.nodes.get(m.For)
		if node != nil && !m.Copy && slices.ContainsFunc(node.Warned, func(w Warned) bool { return w.Alert == a.ID && w.Text == m.Text }) {
			reach.Waiting++
		}
	}
	return reach
}
