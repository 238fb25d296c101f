package engine

import (
	"context"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A Note is something that a user did outside dispatch, for the log.
type Note struct {
	By    string `json:"by"`
	About string `json:"about"`
	Words string `json:"words"`
}

// Note puts a note in the log, whether the gateway runs or was opened by Inspect
// to be written.
func (g *Gateway) Note(_ context.Context, n Note) error {
	order := event.Input{Order: &event.Order{Verb: event.OrderNote, By: tidy(n.By), Name: tidy(n.About), Words: n.Words}}
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case g.policy == nil:
		return fmt.Errorf("%w in %s", ErrNeverRun, g.config.Folder)
	case g.running:
		g.step(order)
		g.save()
		g.rouse()
		return nil
	}
	// As in Apply, a stopped gateway comes up for this one input.
	g.beginBriefly(g.policy.Revision)
	g.step(order)
	return g.end()
}
