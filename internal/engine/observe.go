package engine

import (
	"errors"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// ErrEvidenceUnsaved means that observations count, but would not outlast a power cut.
var ErrEvidenceUnsaved = errors.New("the gateway's disk could not save the observations: send them again")

// Observe holds what a user has seen as evidence, and returns once it is saved.
func (g *Gateway) Observe(by string, seen []sdk.Observation) (outcome event.Observed, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.running {
		return outcome, ErrStopped
	}
	for _, record := range g.step(event.Input{Observation: &event.Observation{By: by, Seen: seen}}) {
		if observed, ok := record.(event.Observed); ok {
			outcome = observed
		}
	}
	g.save()
	g.rouse()
	if g.saver.failure != nil {
		return outcome, ErrEvidenceUnsaved
	}
	return outcome, nil
}
