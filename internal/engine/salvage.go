package engine

import (
	"encoding/json"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// linesAtOnce is how many lines one read of the store asks for.
const linesAtOnce = 512

// salvage takes up the best state that a damaged store still yields. The first
// commit then sets the file aside.
func (g *Gateway) salvage(damage error) error {
	g.store = store.OpenDamaged(g.config.Folder.Store(), damage)
	recovered := event.Recovered{From: event.FromState, Cause: damage.Error()}
	mark, state, err := readState(g.store)
	if g.state = state; err != nil {
		mark, recovered.From = g.rebuild()
	}
	if recovered.From != event.FromState && recovered.From != event.FromLog {
		recovered.AsOf, recovered.LastIncident = g.state.Clock().Time, g.config.Folder.LastIncident()
	}
	g.takeUp(mark)
	if err := g.adoptLast(policy.Hash(mark.Revision)); err != nil {
		return err
	}
	g.step(event.Input{Upkeep: &event.Upkeep{Recovered: &recovered}})
	if history := g.view().History(); len(history) == 0 || history[len(history)-1].Revision != g.policy.Revision {
		g.step(event.Input{Policy: &event.PolicyApplied{Revision: string(g.policy.Revision), By: "tocsin", Reason: "the store was damaged"}})
	}
	g.keeper.salvaged = true
	return nil
}

// adoptLast takes the revision that was live, or else the last that was put by,
// or else the folder.
func (g *Gateway) adoptLast(hash policy.Hash) error {
	rev, err := g.findRevision(hash)
	if err != nil {
		rev, err = g.config.Folder.sparePolicy()
	}
	if g.policy, _ = policy.Compile(rev); err != nil || g.policy == nil {
		return g.adoptFolder()
	}
	return g.keepRevision(rev)
}

// findRevision looks wherever a revision may be.
func (g *Gateway) findRevision(hash policy.Hash) (policy.Revision, error) {
	f := g.config.Folder
	for _, read := range []func() (policy.Revision, error){
		func() (policy.Revision, error) { return readRevision(g.store, string(hash)) },
		f.sparePolicy,
		func() (policy.Revision, error) { return ReadPolicy(f.Policies()) },
	} {
		if rev, err := read(); err == nil && rev.Hash() == hash {
			return rev, nil
		}
	}
	return policy.Revision{}, store.Damaged("it has lost revision " + hash.Short())
}

// rebuild makes the state anew from the last snapshot that can be read, and as
// much of the log after it as checks out.
func (g *Gateway) rebuild() (store.Mark, event.RecoverySource) {
	stored, _ := g.store.Mark() // believed only as far as the log bears it out
	r := rebuilder{g: g, live: policy.Hash(stored.Revision)}
	stops, _ := g.store.Stops()
	for _, stop := range slices.Backward(stops) {
		if rows, err := g.store.Snapshot(stop.Seq); err == nil && r.replay(rows, stop.Seq) {
			break
		}
	}
	if r.log.Lines == 0 && !r.replay(nil, 1) {
		g.state, _ = dispatch.Load(nil)
		return store.Mark{Revision: stored.Revision}, event.FromNothing
	}
	if stored.Head == r.log.End() && stored.At == g.state.Clock().At {
		return stored, event.FromLog
	}
	// No boot has that name, so the length of the outage counts as unknown.
	return store.Mark{Head: r.log.End(), Revision: stored.Revision, At: g.state.Clock().At, Clock: hal.Reading{Boot: "lost"}}, event.FromPartOfLog
}

type rebuilder struct {
	g      *Gateway
	live   policy.Hash
	log    audit.Checker
	policy *policy.Policy
}

// replay reports whether the log from a line on was of any use.
func (r *rebuilder) replay(rows map[string][]byte, first uint64) bool {
	var err error
	if r.g.state, err = dispatch.Load(rows); err != nil {
		return false
	}
	r.log = audit.Checker{}
	for next := first; ; next += linesAtOnce {
		lines, _ := r.g.store.LinesBetween(next, next+linesAtOnce-1) // those before the damage
		if slices.ContainsFunc(lines, func(line []byte) bool { return !r.take(line) }) || len(lines) < linesAtOnce {
			break
		}
	}
	if r.log.First != first {
		r.log = audit.Checker{}
	}
	return r.log.Lines > 0
}

func (r *rebuilder) take(line []byte) bool {
	if audit.HasType(line, audit.TypeGap) || !r.log.Take(line) {
		return false
	}
	if !audit.HasType(line, audit.TypeInput) {
		return true
	}
	var logged struct {
		Revision string `json:"revision"`
		event.Input
	}
	if json.Unmarshal(line, &logged) != nil || !r.use(logged.Revision) {
		return false
	}
	dispatch.Step(r.g.state, r.policy, logged.Input)
	return true
}

func (r *rebuilder) use(revision string) bool {
	if r.policy != nil && r.policy.Revision.Short() == revision {
		return true
	}
	rev, err := readRevision(r.g.store, revision)
	if err != nil {
		rev, _ = r.g.findRevision(r.live)
	}
	r.policy, _ = policy.Compile(rev)
	return r.policy != nil && r.policy.Revision.Short() == revision
}
