package engine

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A Purge asks for old photos, clips and transcripts to be deleted.
type Purge struct {
	By        string        `json:"by"`
	OlderThan time.Duration `json:"older_than_ns"`
}

// Purged says what a Purge did.
type Purged struct {
	Before  time.Time `json:"before"`
	Deleted int       `json:"deleted"`
	Spared  int       `json:"spared"` // old enough, but of an incident that is open
}

// PurgeMedia deletes the items that are older than an age, but for those of open
// incidents, whether the gateway runs or was opened by Inspect to be written.
func (g *Gateway) PurgeMedia(_ context.Context, p Purge) (Purged, error) {
	if p.OlderThan < 0 {
		return Purged{}, errors.New("an age cannot be negative")
	}
	done := Purged{Before: g.config.Clock.Read().Wall.Add(-p.OlderThan)}
	files, err := g.media.store.WrittenBefore(done.Before)
	if err != nil {
		return done, err
	}
	old, spared := g.oldMedia(func(t *dispatch.Transfer) bool { return t.Time.Before(done.Before) }, files)
	old, err = g.deleteMedia(old)
	done.Deleted, done.Spared = len(old), spared
	if done.Deleted == 0 {
		return done, err
	}
	g.mediaMended()
	deleted := &event.MediaDeleted{By: tidy(p.By), Before: done.Before, Items: old}
	return done, errors.Join(err, g.saveDeleted(deleted))
}

// deleteMedia stops at an error, and returns the items that are gone.
func (g *Gateway) deleteMedia(items []string) ([]string, error) {
	for i, id := range items {
		if err := g.media.store.Delete(id); err != nil {
			return items[:i], err
		}
	}
	return items, nil
}

// oldMedia goes by dispatch's times. A file's own counts only for one that dispatch
// does not know, after a power cut or the loss of the store.
func (g *Gateway) oldMedia(isOld func(*dispatch.Transfer) bool, oldFiles []string) (old []string, spared int) {
	known := map[string]bool{}
	g.mu.Lock()
	for t := range g.state.Transfers() {
		known[t.Item] = true
		switch {
		case !isOld(t):
		case g.state.Incident(t.Incident) != nil:
			spared++
		default:
			old = append(old, t.Item)
		}
	}
	g.mu.Unlock()
	old = append(old, slices.DeleteFunc(oldFiles, func(id string) bool { return known[id] })...)
	slices.Sort(old)
	return old, spared
}

func (g *Gateway) saveDeleted(deleted *event.MediaDeleted) error {
	news := &event.Media{Deleted: deleted}
	if err := g.saveMedia(news); !errors.Is(err, ErrStopped) {
		return err
	}
	// As in Note, a stopped gateway comes up for this one input.
	g.mu.Lock()
	defer g.mu.Unlock()
	g.beginBriefly(g.policy.Revision)
	g.step(event.Input{Media: news})
	return g.end()
}
