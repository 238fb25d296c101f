package engine

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// maxRoutine bounds the bytes of lines that wait to share a commit.
const maxRoutine = 1 << 20

// isRoutine reports whether an input is news that nobody awaits an answer to,
// and that the mesh will bring again.
func isRoutine(in event.Input) bool {
	in.Load, in.Position, in.Battery, in.Sensors, in.NodeInfo, in.Neighbors = nil, nil, nil, nil, nil, nil
	return in == event.Input{Time: in.Time, At: in.At, Radio: in.Radio}
}

// saveUnlessRoutine is save, but lets routine inputs wait for a commit to share
// while nothing that is to be sent can depend on them. They stay in order, so
// what is on the disk is always the whole of the log up to some input.
func (g *Gateway) saveUnlessRoutine() {
	if g.untilRoutineSave() > 0 && g.isQuiet() {
		g.collectNotices()
		if g.isQuiet() && !g.bridges.AwaitsSave() {
			return
		}
	}
	g.save()
}

func (g *Gateway) isQuiet() bool {
	for range g.state.Incidents() {
		return false
	}
	s := g.saver
	return !s.urgent && s.failure == nil && s.backlog < maxRoutine && len(s.pending.Outbox) == 0 && g.state.Idle() && !g.isDamaged()
}

// untilRoutineSave is how long the inputs that are not saved may wait.
func (g *Gateway) untilRoutineSave() time.Duration {
	if !g.saver.dirty || g.saver.urgent || g.saver.failure != nil {
		return airtime.Never
	}
	return g.saver.dirtyAt.Add(g.policy.Retention.SaveRoutineEvery).Sub(g.clock.now())
}

// saveRoutine saves the inputs that wait, for someone who is about to read the store.
func (g *Gateway) saveRoutine() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.running && g.saver.dirty && !g.saver.urgent {
		g.save()
		g.rouse()
	}
}
