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
	keeper  keeper

	spoolBusy bool // a command had the spool when it was last looked at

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
// folder. A disk that is full or read-only does not stop it: it then dispatches
// from memory, with an alarm. A store that is damaged is set aside.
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
	g.keeper.mayRenew, g.keeper.spared.lastIncident = true, config.Folder.LastIncident()
	if errors.Is(err, store.ErrDamaged) {
		if err := g.salvage(err); err != nil {
			return nil, errors.Join(err, g.Close())
		}
	} else if err != nil {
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
	if errors.Is(err, store.ErrDamaged) {
		return nil, fmt.Errorf("opening %s: %w; `tocsin run` sets it aside and saves what it can, and `tocsin restore` puts a backup in its place", folder.Store(), err)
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
		CacheDir: filepath.Join(config.Folder.Data(), "wasm-cache"), StorePath: config.Folder.PluginStore(), Log: config.Log,
	})
	return g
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
	awaitDisk(&g.media.workers)
	awaitDisk(&g.keeper.workers)
	if g.store == nil || g.saver.stalled() { // closing would wait on the stuck write
		return nil
	}
	return g.store.Close()
}
