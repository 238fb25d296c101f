// Package wasm runs plugins in a sandbox, by the ABI of docs/plugin-abi.md.
//
// It trusts nothing that a module does or says: whatever happens inside one,
// every call ends and the gateway goes on. It must not know about policy or
// dispatch, which decide what is granted and what becomes of an answer.
package wasm

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"maps"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// Options says where a Host keeps things. An empty path means memory.
type Options struct {
	CacheDir  string // for compiled code; if it is unusable, loading is slower
	StorePath string // the file of the plugins' key-value spaces
	Log       *slog.Logger
}

// A Host loads plugins and holds what they share. It is safe for concurrent use.
type Host struct {
	log      *slog.Logger
	compiler *compiler
	store    *store
	timing   timing

	mu      sync.Mutex
	plugins map[*Plugin]bool // loaded and not yet drained; nil once closed
}

// NewHost does no I/O: the cache and the store are opened when first needed.
func NewHost(o Options) *Host {
	log := cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	return &Host{
		log:      log,
		compiler: &compiler{cacheDir: o.CacheDir, log: log, turn: make(chan struct{}, 1)},
		store:    &store{path: o.StorePath, spaces: map[string]*space{}},
		timing:   defaultTiming,
		plugins:  map[*Plugin]bool{},
	}
}

// Close stops at once any plugin that has not been drained, and closes the store.
func (h *Host) Close() {
	h.mu.Lock()
	plugins := slices.Collect(maps.Keys(h.plugins))
	h.plugins = nil
	h.mu.Unlock()

	now, cancel := context.WithCancel(context.Background())
	cancel()
	for _, p := range plugins {
		p.Drain(now)
	}
	if err := h.store.close(); err != nil {
		h.log.Warn("closing the plugins' store", "error", err)
	}
}

// Inspect returns a module's manifest. The module runs with nothing granted.
func (h *Host) Inspect(ctx context.Context, module []byte) (sdk.Manifest, error) {
	p, err := h.open(ctx, Spec{Module: module})
	if err != nil {
		return sdk.Manifest{}, err
	}
	p.free()
	return p.manifest, nil
}

// Load compiles, starts and configures a plugin, which the caller must Drain.
// ctx bounds the loading only.
func (h *Host) Load(ctx context.Context, spec Spec) (*Plugin, error) {
	defer debug.FreeOSMemory() // compiling leaves tens of megabytes, which an idle gateway would keep for minutes
	p, err := h.open(ctx, spec)
	if err != nil {
		return nil, err
	}
	err = checkConfig(p.manifest, p.config)
	if err == nil {
		err = p.main.configure(ctx, p.config)
	}
	if err == nil {
		err = h.adopt(p)
	}
	if err != nil {
		p.free()
		return nil, err
	}
	return p, nil
}

// open takes a module as far as its manifest.
func (h *Host) open(ctx context.Context, spec Spec) (*Plugin, error) {
	module := spec.Module
	spec.Module = nil // so that its megabytes can be collected while it compiles
	id, err := identify(module)
	if err != nil {
		return nil, err
	}
	code, err := h.compiler.compile(ctx, id.program, module)
	if err != nil {
		return nil, err
	}
	p := newPlugin(h, spec, id, code)
	p.main, err = p.sandbox.instantiate(ctx)
	if err == nil {
		p.manifest, err = p.main.manifest(ctx)
	}
	if err != nil {
		p.free()
		return nil, err
	}
	return p, nil
}

func (h *Host) adopt(p *Plugin) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.plugins == nil {
		return errors.New("the plugin host is closed")
	}
	h.plugins[p] = true
	return nil
}

func (h *Host) forget(p *Plugin) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.plugins, p)
}
