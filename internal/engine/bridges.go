package engine

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// bridgePatience is how long a gateway that is stopping waits for its links.
const bridgePatience = 3 * time.Second

func (g *Gateway) openBridges(rows map[string][]byte) {
	types := maps.Clone(bridgeTypes)
	types[policy.PluginLink] = bridge.Type{Open: g.openFeed}
	g.bridges = bridge.NewHub(bridge.Host{
		Types: types, Clock: g.config.Clock, Log: g.config.Log,
		Now: func() event.Tick { return g.clock.now() },
		Key: g.config.Folder.Identity, Path: hostFolder(g.config.Folder).path,
		View: g.View, Submit: g.Receive, Rouse: g.rouse,
	}, rows)
}

// Receive steps an input from the outside world, and returns its records once
// they are on the disk. If they cannot be saved it has been acted on all the
// same, but its sender should offer it again.
func (g *Gateway) Receive(ctx context.Context, in event.Input) ([]event.Record, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.running {
		return nil, ErrStopped
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	records := g.step(in)
	g.save()
	if g.rouse(); g.saver.failure != nil {
		return records, fmt.Errorf("nothing can be saved: %w", g.saver.failure)
	}
	return records, nil
}

// collectNotices adds to the next commit what the links are to be told of it.
func (g *Gateway) collectNotices() {
	if g.bridges.Idle() {
		return
	}
	for _, trouble := range g.bridges.Troubles(g.view()) {
		g.step(event.Input{Trouble: &trouble})
	}
	// Recording a loss is a step, in which a timer may change an incident.
	for losses := g.bridges.Notice(g.view()); len(losses) > 0; losses = g.bridges.Notice(g.view()) {
		for _, loss := range losses {
			g.step(event.Input{Undelivered: &loss})
		}
	}
	g.bridges.Collect(g.saver.pending.Outbox, g.saver.dirty, g.clock.now())
	g.saver.dirty = g.saver.dirty || len(g.saver.pending.Outbox) > 0
}

// awaitBridges lets the links end, so that the last commit has all that they delivered.
func (g *Gateway) awaitBridges() {
	g.mu.Lock()
	hub := g.bridges // and an Apply that is starting links is over
	g.mu.Unlock()
	hub.Wait(bridgePatience)
}
