package engine

import (
	"errors"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// load takes over a store, or closes it. It reads only what a page needs, so it
// takes no longer as the history grows.
func (g *Gateway) load(db *store.Store) error {
	mark, state, err := readState(db)
	if err == nil && mark.Revision != "" {
		g.policy, err = readLivePolicy(db, mark.Revision)
	}
	if err == nil {
		err = checkLastLine(db, mark.Head)
	}
	if err != nil {
		g.policy = nil
		return errors.Join(err, db.Close())
	}
	g.store, g.state = db, state
	g.takeUp(mark)
	return nil
}

// takeUp goes on from a mark in g.store.
func (g *Gateway) takeUp(mark store.Mark) {
	outbox, err := g.store.Outbox()
	if err != nil { // which is no reason to give up the state
		g.config.Log.Error("some notices that waited for links are lost", "cause", err)
	}
	g.openBridges(outbox)
	g.clock, g.saver = resume(g.config.Clock, mark), newSaver(g.store.Commit, mark)
}

func readState(db *store.Store) (store.Mark, *dispatch.State, error) {
	rows, err := db.Rows()
	if err != nil {
		return store.Mark{}, nil, err
	}
	mark, err := db.Mark()
	if err != nil {
		return store.Mark{}, nil, err
	}
	state, err := dispatch.Load(rows)
	return mark, state, err
}

func readLivePolicy(db *store.Store, hash string) (*policy.Policy, error) {
	rev, err := readRevision(db, hash)
	if err != nil {
		return nil, store.Damaged(err.Error())
	}
	p, problems := policy.Compile(rev)
	if p == nil {
		return nil, fmt.Errorf("the live revision does not compile: %w", problems)
	}
	return p, nil
}

// checkLastLine reads the page that the next commit would add to. Whether its
// lines were altered is for `tocsin audit verify` to say.
func checkLastLine(db *store.Store, head audit.Head) error {
	lines, err := db.LinesBetween(head.Seq, head.Seq)
	if err == nil && head.Seq > 0 && len(lines) != 1 {
		return store.Damaged("the end of its log is missing")
	}
	return err
}
