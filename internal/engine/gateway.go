// Package engine is the running gateway. It joins radios, dispatch, the
// scheduler and the store in one loop, and decides nothing itself.
package engine

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/door"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Config says how to open a gateway. Only Folder is required.
type Config struct {
	Folder Folder
	Radios []hal.Radio
	LAN    LAN // without one, texts for clients of the local network fail
	Clock  hal.Clock
	Log    *slog.Logger
	// Observe is called on the loop with each record, and must be quick.
	Observe func(event.Record)
}

// A Gateway is a folder's store and live policy, running or not.
type Gateway struct {
	config Config
	store  *store.Store // nil when it could not be opened
	clock  *timeline

	// mu guards what follows. The loop holds it except while it waits.
	mu      sync.Mutex
	policy  *policy.Policy
	state   *dispatch.State
	saver   *saver
	door    *door.Door // nil while the gateway's key cannot be read
	running bool
	slots   map[string]*slot
	calls   []event.PluginCall // asked for, and not yet made
	settled Commit             // what the LAN is yet to hear
	forLAN  []event.Record
	bridges *bridge.Hub

	media       *mediaDesk
	host        *wasm.Host
	feeding     sync.Map   // where the answers to calls of the feed hook go, by the call's name
	applying    sync.Mutex // one change of plugins at a time; taken before mu
	draining    sync.WaitGroup
	lifetime    context.Context // ends at Close
	endLifetime context.CancelFunc

	wake chan struct{} // tells the loop that the state was changed from outside
}

// lockPatience is how long Open waits for a command that is reading the store.
const lockPatience = 10 * time.Second

// Open readies a gateway to Run. The first time, it takes its policy from the
// folder. A disk that is full or damaged does not stop it: it then dispatches
// from memory, with an alarm.
func Open(config Config) (*Gateway, error) {
	g := newGateway(config)
	if _, err := os.Stat(config.Folder.Store()); err != nil {
		// Leave no store behind in a folder that has no working policy.
		if _, _, err := g.folderPolicy(); err != nil {
			return nil, err
		}
	}
	db, err := store.Open(config.Folder.Store(), lockPatience)
	if errors.Is(err, syscall.EROFS) { // what Linux does with a failing card
		db, err = store.OpenReadOnly(config.Folder.Store(), lockPatience)
	}
	if err == nil {
		err = g.load(db)
	}
	if errors.Is(err, store.ErrLocked) || errors.Is(err, store.ErrNewer) || errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("opening %s: %w", config.Folder.Store(), err)
	}
	if err != nil {
		g.startEmpty(fmt.Errorf("%s cannot be opened (%w), so this run is kept in memory only", config.Folder.Store(), err))
	}
	if g.policy == nil {
		if err := g.adoptFolder(); err != nil {
			return nil, errors.Join(err, g.Close())
		}
	}
	return g, nil
}

// Inspect opens the store of a gateway that is not running, to be read or, if
// writable, to have a policy applied.
func Inspect(folder Folder, writable bool) (*Gateway, error) {
	if _, err := os.Stat(folder.Store()); errors.Is(err, fs.ErrNotExist) && !writable {
		return nil, fmt.Errorf("%w in %s: start it with `tocsin run`, or name its folder with --dir", ErrNeverRun, folder)
	}
	open := store.OpenReadOnly
	if writable {
		open = store.Open
	}
	g := newGateway(Config{Folder: folder})
	db, err := open(folder.Store(), 100*time.Millisecond)
	if err == nil {
		err = g.load(db)
	}
	if err != nil {
		return nil, fmt.Errorf("opening %s: %w", folder.Store(), err)
	}
	if g.policy == nil && !writable {
		return nil, errors.Join(fmt.Errorf("%w in %s: start it with `tocsin run`", ErrNeverRun, folder), g.Close())
	}
	return g, nil
}

// ErrNeverRun means that a folder has no store to report on.
var ErrNeverRun = errors.New("no gateway has run")

func newGateway(config Config) *Gateway {
	if config.Clock == nil {
		config.Clock = hal.SystemClock()
	}
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	g := &Gateway{config: config, wake: make(chan struct{}, 1), slots: map[string]*slot{}}
	g.media = newMediaDesk(config.Folder)
	g.lifetime, g.endLifetime = context.WithCancel(context.Background())
	g.host = wasm.NewHost(wasm.Options{
		CacheDir: filepath.Join(config.Folder.Data(), "wasm-cache"), StorePath: filepath.Join(config.Folder.Data(), "plugins.db"), Log: config.Log,
	})
	return g
}

// load takes over a store, or closes it.
func (g *Gateway) load(db *store.Store) (err error) {
	defer func() {
		if err != nil {
			g.policy, err = nil, errors.Join(err, db.Close())
		}
	}()
	mark, err := db.Mark()
	if err != nil {
		return err
	}
	rows, err := db.Rows()
	if err != nil {
		return err
	}
	if g.state, err = dispatch.Load(rows); err != nil {
		return err
	}
	if mark.Revision != "" {
		rev, err := readRevision(db, mark.Revision)
		if err != nil {
			return err
		}
		var problems policy.Problems
		if g.policy, problems = policy.Compile(rev); g.policy == nil {
			return fmt.Errorf("the live revision does not compile: %w", problems)
		}
	}
	outbox, err := db.Outbox()
	if err != nil { // which is no reason to give up the state
		g.config.Log.Error("some notices that waited for links are lost", "cause", err)
	}
	g.openBridges(outbox)
	g.store, g.clock, g.saver = db, resume(g.config.Clock, mark), newSaver(db.Commit, mark)
	return nil
}

func (g *Gateway) startEmpty(cause error) {
	g.state, _ = dispatch.Load(nil) // with no rows there is nothing to fail on
	g.clock = resume(g.config.Clock, store.Mark{})
	g.openBridges(nil)
	g.saver = newSaver(func(*store.Batch) error { return cause }, store.Mark{})
}

// Close releases the plugins and the store. Run must have returned.
func (g *Gateway) Close() error {
	g.closePlugins()
	g.media.wait()
	if g.store == nil || g.saver.stalled() { // closing would wait on the stuck write
		return nil
	}
	return g.store.Close()
}
