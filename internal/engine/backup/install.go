package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/durable"
	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// CheckStopped returns an error if a folder's gateway runs.
func CheckStopped(ctx context.Context, folder engine.Folder) error {
	db, err := store.OpenReadOnly(folder.Store(), 100*time.Millisecond)
	if err == nil {
		defer db.Close()
	}
	if errors.Is(err, store.ErrLocked) || console.Running(ctx, folder) {
		return fmt.Errorf("a gateway is running in %s: stop it, then restore", folder)
	}
	return nil
}

// A Choice is how a user wants a backup put in place.
type Choice struct {
	By string
	// StandDown closes the backup's open incidents, and sends none of its texts.
	StandDown bool
	Now       time.Time
}

// Install puts the backup in a folder, on the disk where it was staged. It returns
// the folder to which it moved what was there, or "" if nothing was.
func (s *Staged) Install(ctx context.Context, folder engine.Folder, c Choice) (aside string, err error) {
	if err := CheckStopped(ctx, folder); err != nil {
		return "", err
	}
	g, err := engine.Inspect(s.folder(), true)
	if err != nil {
		return "", err
	}
	err = g.Restored(event.Recovered{By: c.By, StandDown: c.StandDown, LastIncident: s.lastIncident(folder)})
	if err = errors.Join(err, g.Close(), ctx.Err()); err != nil {
		return "", err
	}
	if aside, err = os.MkdirTemp(string(folder), "replaced-"+c.Now.Format("20060102-1504")+"-"); err != nil {
		return "", err
	}
	err = s.swap(string(folder), aside)
	if os.Remove(aside) == nil { // which only an empty one allows
		aside = ""
	}
	return aside, errors.Join(err, durable.SyncFolder(string(folder)))
}

// lastIncident is the highest number that may have been given out since the backup.
func (s *Staged) lastIncident(replaced engine.Folder) (last int) {
	if g, err := engine.Inspect(replaced, false); err == nil {
		defer g.Close()
		g.View(func(v report.View) { last = v.State.Clock().LastIncident })
	}
	if last > 0 {
		return last
	}
	return max(replaced.LastIncident(), s.folder().LastIncident())
}

type move struct{ from, to string }

// swap does all of its moves or none.
func (s *Staged) swap(folder, aside string) error {
	var moves []move
	for _, name := range slices.Concat(roots, s.extras) {
		fresh, live := filepath.Join(string(s.folder()), name), filepath.Join(folder, name)
		if !exists(fresh) {
			continue
		}
		if exists(live) {
			moves = append(moves, move{live, filepath.Join(aside, name)})
		}
		moves = append(moves, move{fresh, live})
	}
	for i, m := range moves {
		err := os.MkdirAll(filepath.Dir(m.to), 0o750)
		if err == nil {
			err = os.Rename(m.from, m.to)
		}
		if err != nil {
			for _, done := range slices.Backward(moves[:i]) {
				err = errors.Join(err, os.Rename(done.to, done.from))
			}
			return err
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
