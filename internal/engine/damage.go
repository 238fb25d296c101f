package engine

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

const (
	// alarmDamaged stands while a file that was set aside lies in the folder.
	alarmDamaged = "store_damaged"
	// alarmUsers stands while the list of users cannot be read.
	alarmUsers = "users_file"
	// renewEvery keeps a dying card from being filled with new stores.
	renewEvery = 10 * time.Minute
)

func (g *Gateway) isDamaged() bool { return g.store != nil && g.store.Damage() != nil }

// renewStore turns the next commit into a whole new store, if the present one is
// damaged. All that dispatch knows is in memory, so none of that is lost.
func (g *Gateway) renewStore() bool {
	k, now := &g.keeper, g.clock.now()
	if !g.isDamaged() || !k.mayRenew || now < k.renewAt || g.saver.stalled() || g.saver.pending.Fresh != nil {
		return false
	}
	if !k.salvaged {
		g.step(event.Input{Upkeep: &event.Upkeep{Recovered: &event.Recovered{From: event.FromState, Cause: g.store.Damage().Error()}}})
	}
	k.renewAt, k.salvaged, k.lookAt = now.Add(renewEvery), false, 0
	g.carryRevisions()
	g.collectNotices()
	g.saver.beginAnew(g.lastEntry(), k.key)
	stop, batch := g.signLog(), g.saver.pending
	g.state.TouchAll()
	if g.state.TakeChanges(batch.Rows, batch.Archive) != nil {
		return false // the commit meets the same error, and reports it
	}
	batch.Fresh = &store.Snapshot{Stop: stop, Rows: maps.Clone(batch.Rows)}
	return true
}

// carryRevisions keeps the live revision and the one that a rollback would go to.
func (g *Gateway) carryRevisions() {
	if hash, ok := report.Before(g.view().History()); ok && hash != g.policy.Revision {
		if rev, err := readRevision(g.store, string(hash)); err == nil && g.keepRevision(rev) == nil {
			g.saver.pending.Retired[string(hash)] = max(1, g.saver.saved.Seq)
		}
	}
	if rev, err := g.findRevision(g.policy.Revision); err == nil {
		_ = g.keepRevision(rev) // without it, the next start looks for a policy again
	}
}

// PluginStore is the file that holds what plugins store.
func (f Folder) PluginStore() string { return filepath.Join(f.Data(), "plugins.db") }

// checkFiles sets the plugins' store aside if it is damaged, so that they start
// with an empty one, and brings the alarms about files up to date.
func (g *Gateway) checkFiles() {
	f := g.config.Folder
	if err := store.Check(f.PluginStore()); errors.Is(err, store.ErrDamaged) {
		err = errors.Join(err, store.SetAside(f.PluginStore(), g.config.Clock.Read().Wall))
		g.config.Log.Error("the plugins' store is set aside", "cause", err)
	}
	for _, trouble := range f.troubles() {
		if g.alarmDetail(trouble.Alarm) != trouble.Detail {
			g.step(event.Input{Trouble: &trouble})
		}
	}
}

func (f Folder) troubles() []event.Trouble {
	damaged, users := event.Trouble{Alarm: alarmDamaged}, event.Trouble{Alarm: alarmUsers}
	files, _ := os.ReadDir(f.Data()) // the disk has an alarm of its own
	files = slices.DeleteFunc(files, func(file os.DirEntry) bool { return !strings.Contains(file.Name(), store.AsideMark) })
	if len(files) > 0 {
		damaged.Detail = fmt.Sprintf("A damaged store was set aside as %s, and dispatch goes on with a new one. "+
			"The disk may be failing: take a backup and replace it. Move that file out of the folder to end this alarm.",
			filepath.Join("data", files[len(files)-1].Name()))
	}
	if book, err := access.Open(filepath.Join(f.Data(), access.FileName)); err == nil && book.Err() != nil {
		users.Detail = fmt.Sprintf("Nobody can sign in, though pages are not affected: %v.", book.Err())
	}
	return []event.Trouble{damaged, users}
}
