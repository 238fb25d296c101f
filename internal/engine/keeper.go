package engine

import (
	"crypto/ed25519"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

const (
	// A checkpoint comes early after a sixteenth of the store's size, or maxStretch
	// bytes. The log is cut only at checkpoints, and recovery replays from the last.
	stretchesInStore = 16
	maxStretch       = 8 << 20
	// lookEvery is how often the files beside the store are looked at.
	lookEvery = time.Hour
)

// A keeper looks after the disk in rounds, one at a time and away from the loop.
// Its fields are guarded by g.mu.
type keeper struct {
	key     ed25519.PrivateKey // nil while it cannot be read
	busy    bool
	lookAt  event.Tick
	spared  spare
	workers sync.WaitGroup

	mayRenew bool       // only a gateway that was opened to run sets a store aside
	renewAt  event.Tick // the earliest time for that
	salvaged bool       // the state came out of the damaged store, and the log says so
}

// A round is one spell of the keeper's work.
type round struct {
	spare     spare
	snapshot  *store.Snapshot // nil unless there has been a checkpoint
	sweep     bool            // remove what is too old, and not only make room
	retention policy.Retention
}

// keepHouse starts a round if one is due, or says how long until one is. It
// comes last in a turn, so that no page waits for it.
func (g *Gateway) keepHouse() time.Duration {
	k, now := &g.keeper, g.clock.now()
	if g.store == nil || g.saver.failure != nil || k.busy {
		return airtime.Never // the disk's retry, or the end of the round, brings a turn
	}
	r := round{spare: k.spared.covering(g.policy.Revision, g.state.Clock().LastIncident), retention: g.policy.Retention}
	mark := g.saver.pending.Mark
	untilSweep := mark.SweptAt.Add(r.retention.CheckpointEvery).Sub(now)
	r.sweep = untilSweep <= 0
	switch {
	case r.sweep || mark.Grown >= min(maxStretch, r.retention.StoreBytes/stretchesInStore):
		r.snapshot = g.checkpoint(r.sweep)
	case r.spare == k.spared && now < k.lookAt:
		return min(untilSweep, k.lookAt.Sub(now))
	}
	k.busy, k.spared, k.lookAt = true, r.spare, now.Add(lookEvery)
	k.workers.Go(func() {
		g.doRound(g.lifetime, r)
		g.mu.Lock()
		defer g.mu.Unlock()
		k.busy = false
		g.rouse()
	})
	return airtime.Never
}

// checkpoint signs the log, and returns the state at that line if it was saved.
func (g *Gateway) checkpoint(sweep bool) *store.Snapshot {
	if sweep {
		g.step(event.Input{Upkeep: &event.Upkeep{Forget: true}})
		g.saver.pending.Mark.SweptAt = g.saver.pending.Mark.At
	}
	g.collectNotices() // which may add lines
	stop := g.signLog()
	if g.save(); g.saver.saved.Seq != stop.Seq {
		return nil
	}
	rows, err := g.store.Rows()
	if err != nil {
		return nil
	}
	return &store.Snapshot{Stop: stop, Rows: rows}
}

func (g *Gateway) signLog() store.Stop {
	g.saver.checkpoint(g.lastEntry(), g.keeper.key)
	mark := g.saver.pending.Mark
	return store.Stop{Seq: mark.Head.Seq, At: mark.At}
}

// lastEntry has the time and the revision of the last input.
func (g *Gateway) lastEntry() audit.Entry {
	return audit.Entry{Time: g.state.Clock().Time.In(g.policy.Town.Zone), Revision: g.policy.Revision.Short()}
}
