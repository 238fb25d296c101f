package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// DumpStore writes the store as of one moment, for store.Load. No page waits for it.
func (g *Gateway) DumpStore(_ context.Context, w io.Writer) error {
	if g.store == nil {
		return errNoStore
	}
	g.saveRoutine()
	return g.store.Dump(w, func(stored []byte, mark store.Mark) bool {
		var inc struct{ Closure dispatch.Closure }
		return json.Unmarshal(stored, &inc) != nil || inc.Closure.At <= mark.At
	})
}

// DumpPlugins writes the plugins' store, or nothing if there is none.
func (g *Gateway) DumpPlugins(_ context.Context, w io.Writer) error {
	file, err := g.host.CopyStore()
	if err == nil {
		_, err = w.Write(file)
	}
	return err
}

// Restored tells a gateway that Inspect opened to be written that its store has
// come out of a backup. It fills in r's From and AsOf.
func (g *Gateway) Restored(r event.Recovered) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.policy == nil {
		return fmt.Errorf("%w in %s", ErrNeverRun, g.config.Folder)
	}
	r.From, r.AsOf, r.By = event.FromBackup, g.state.Clock().Time, tidy(r.By)
	if r.StandDown {
		rows, err := g.store.Outbox()
		if err != nil {
			return err
		}
		for key := range rows {
			if bridge.IsNoticeRow(key) {
				g.saver.pending.Outbox[key] = nil
			}
		}
	}
	g.step(event.Input{Upkeep: &event.Upkeep{Recovered: &r}})
	g.begin()
	return g.end()
}
