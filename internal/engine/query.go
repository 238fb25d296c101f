package engine

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// view needs g.mu, and so does every use of what it returns.
func (g *Gateway) view() report.View {
	return report.View{State: g.state, Policy: g.policy, Now: g.clock.now()}
}

// Health is Status without a look at the policy folder.
func (g *Gateway) Health() report.Status {
	g.mu.Lock()
	defer g.mu.Unlock()
	status := g.view().Status(g.running)
	status.Bridges = g.bridges.Health(g.view(), g.running)
	canSend := slices.ContainsFunc(status.Radios, func(r report.Radio) bool { return r.Connected && !r.Mute })
	switch {
	case !g.running:
		status.Problems = []string{"stopped"}
	case !canSend && !g.onlyWatches():
		status.Problems = []string{"radio"}
	}
	if g.saver.failure != nil {
		status.Problems = append(status.Problems, event.AlarmDisk)
	}
	status.OK, status.Audit = len(status.Problems) == 0, g.saver.saved
	return status
}

// Status reports the gateway at a glance.
func (g *Gateway) Status(context.Context) (report.Status, error) {
	status := g.Health()
	status.Unapplied = g.Unapplied()
	return status, nil
}

// Nodes reports every known node.
func (g *Gateway) Nodes(context.Context) ([]report.Node, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.view().Nodes(), nil
}

// Incidents reports the open incidents, or all that there have been, by number.
func (g *Gateway) Incidents(_ context.Context, all bool) ([]report.Incident, error) {
	incidents := []report.Incident{}
	g.mu.Lock()
	view := g.view()
	for inc := range g.state.Incidents() {
		incidents = append(incidents, view.Incident(inc))
	}
	if all {
		for inc := range g.state.JustClosed() {
			incidents = append(incidents, view.Incident(inc))
		}
	}
	g.mu.Unlock()
	if !all || g.store == nil {
		return incidents, nil
	}

	// The archive is read without the lock, so it may repeat one that just moved there.
	view.State = &dispatch.State{}
	err := g.store.Archive(func(stored []byte) error {
		var inc dispatch.Incident
		if err := json.Unmarshal(stored, &inc); err != nil {
			return err
		}
		incidents = append(incidents, view.Incident(&inc))
		return nil
	})
	for i := range incidents {
		g.addMedia(&incidents[i])
	}
	slices.SortStableFunc(incidents, func(a, b report.Incident) int { return cmp.Compare(a.Number, b.Number) })
	return slices.CompactFunc(incidents, func(a, b report.Incident) bool { return a.Number == b.Number }), err
}

var errNoStore = errors.New("the gateway is running without a store: see `tocsin status`")

// View calls look with the state and the live policy. It holds up dispatch, so
// look must be quick, and must keep nothing of the state but reports.
func (g *Gateway) View(look func(report.View)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	look(g.view())
}
