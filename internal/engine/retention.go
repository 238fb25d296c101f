package engine

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// readerPatience is how long removing anything waits for an export or a backup.
const readerPatience = 30 * time.Minute

func (g *Gateway) doRound(ctx context.Context, r round) {
	for _, trouble := range g.config.Folder.troubles() {
		g.inject(event.Input{Trouble: &trouble}, func() bool { return g.alarmDetail(trouble.Alarm) != trouble.Detail })
	}
	err := g.keepSpare(r.spare)
	if r.snapshot != nil {
		err = errors.Join(err, g.store.KeepSnapshot(r.snapshot), g.prune(ctx, r))
	}
	if err != nil && ctx.Err() == nil {
		g.config.Log.Error("looking after the store failed, and will be tried again", "cause", err)
	}
}

// A pruning is one round's removals. Ages are in gateway time, so a clock that
// is set wrong removes nothing.
type pruning struct {
	round
	store *store.Store
	done  event.Pruned
}

func (g *Gateway) prune(ctx context.Context, r round) (err error) {
	p := pruning{round: r, store: g.store}
	p.awaitReaders(ctx)
	if r.sweep {
		err = errors.Join(p.byAge(ctx), g.pruneMedia(p.before(r.retention.Media)))
	}
	err = errors.Join(err, p.bySize(ctx))
	if p.done != (event.Pruned{}) {
		p.done.First, _, _ = g.store.Span()
		g.inject(event.Input{Upkeep: &event.Upkeep{Pruned: &p.done}}, always)
	}
	if r.sweep {
		err = errors.Join(err, g.store.Wipe(ctx))
	}
	return err
}

func (p *pruning) before(age time.Duration) event.Tick { return p.snapshot.At.Add(-age) }

// holds reports whether the store uses more than some eighths of its size.
func (p *pruning) holds(eighths int64) bool {
	used, err := p.store.Used()
	return err == nil && used > int64(p.retention.StoreBytes)/8*eighths
}

func (p *pruning) awaitReaders(ctx context.Context) {
	for waited := time.Duration(0); waited < readerPatience && p.store.BeingRead() && !p.holds(8); waited += time.Second {
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return
		}
	}
}

func (p *pruning) byAge(ctx context.Context) error {
	stops, err := p.store.Stops()
	var first uint64
	for _, stop := range stops {
		if stop.At <= p.before(p.retention.Log) {
			first = stop.Seq
		}
	}
	return errors.Join(err, p.cutLog(ctx, first), p.dropIncidents(p.before(p.retention.Incidents), math.MaxInt), p.dropRevisions(p.retention.Revisions))
}

// bySize gives up spare revisions, then the log from its start, and last the
// closed incidents. It begins an eighth early, to leave room for the next stretch.
func (p *pruning) bySize(ctx context.Context) error {
	if !p.holds(7) {
		return nil
	}
	before := p.done
	defer func() { p.done.ForRoom = p.done != before }()
	stops, err := p.store.Stops()
	err = errors.Join(err, p.dropRevisions(1))
	for ; err == nil && len(stops) > 0 && p.holds(7); stops = stops[1:] {
		err = errors.Join(p.cutLog(ctx, stops[0].Seq), p.dropRevisions(1))
	}
	for had := -1; err == nil && had < p.done.Incidents && p.holds(8); {
		had = p.done.Incidents
		err = p.dropIncidents(p.snapshot.At, 256)
	}
	return err
}

func (p *pruning) cutLog(ctx context.Context, first uint64) error {
	was, _, err := p.store.Span()
	if err == nil {
		err = p.store.CutLog(ctx, first)
	}
	if now, _, _ := p.store.Span(); now > was {
		p.done.Lines += now - was
	}
	return err
}

func (p *pruning) dropRevisions(spare int) error {
	dropped, err := p.store.DropRevisions(spare, blobsOf)
	if err == nil {
		p.done.Revisions += dropped
	}
	return err
}

// dropIncidents removes at most so many of those that were closed before a time.
func (p *pruning) dropIncidents(before event.Tick, most int) error {
	var numbers []int
	enough := errors.New("enough")
	err := p.store.Archive(func(stored []byte) error {
		var inc dispatch.Incident
		switch {
		case json.Unmarshal(stored, &inc) != nil || inc.Closure == nil:
			return p.store.Note(store.Damaged("a closed incident cannot be read"))
		case inc.OpenedAt >= before || len(numbers) == most:
			return enough
		case inc.Closure.At < before:
			numbers = append(numbers, inc.Number)
		}
		return nil
	})
	if err == nil || errors.Is(err, enough) {
		err = p.store.DropArchived(numbers)
	}
	if err == nil {
		p.done.Incidents += len(numbers)
	}
	return err
}

// pruneMedia spares the items of open incidents.
func (g *Gateway) pruneMedia(before event.Tick) error {
	deleted := &event.MediaDeleted{By: "retention"}
	g.View(func(v report.View) { deleted.Before = v.State.Clock().Time.Add(before.Sub(v.State.Clock().At)) })
	files, listErr := g.media.store.WrittenBefore(deleted.Before)
	if before <= 0 {
		files = nil // their dates are by the wall clock, which gateway time does not bear out
	}
	old, _ := g.oldMedia(func(t *dispatch.Transfer) bool { return t.BegunAt < before }, files)
	var err error
	if deleted.Items, err = g.deleteMedia(old); len(deleted.Items) > 0 {
		g.inject(event.Input{Media: &event.Media{Deleted: deleted}}, always)
	}
	return errors.Join(listErr, err)
}
