package wasm

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A Plugin is a loaded module. Either Start it and Submit calls, or Run them one
// by one; then Drain it. It is safe for concurrent use.
type Plugin struct {
	host     *Host
	log      *slog.Logger
	label    string
	town     string
	zone     *time.Location
	config   json.RawMessage
	manifest sdk.Manifest
	sandbox  *sandbox

	// serving ends when Drain begins or the plugin is switched off; life ends when
	// whatever still runs must stop.
	life, serving context.Context
	stop, retire  context.CancelCauseFunc

	onResult    func(event.PluginResult)
	onState     func(event.PluginState)
	wake        chan struct{} // the queue has a new job
	timerFaults chan error
	owed        sync.WaitGroup // results not yet delivered
	goroutines  sync.WaitGroup
	freed       sync.Once

	// turn guards main. The worker holds it for as long as it lives.
	turn sync.Mutex
	main *instance // nil after a fault

	mu        sync.Mutex
	started   bool
	accepting bool
	queue     queue
	running   *job
}

func newPlugin(h *Host, spec Spec, id identity, code *code) *Plugin {
	limits := spec.Limits.withDefaults()
	log := h.log.With("plugin", spec.Label)
	p := &Plugin{
		host:   h,
		log:    log,
		label:  spec.Label,
		town:   spec.Town,
		zone:   cmp.Or(spec.Zone, time.UTC),
		config: bytes.Clone(bytes.TrimSpace(spec.Config)),
		sandbox: &sandbox{
			identity: id,
			code:     code,
			limits:   limits,
			startUp:  max(limits.Time, h.timing.startUp),
			web:      newWeb(spec, limits),
			store:    grantedStore{h.store, spec.Label, spec.StoreBytes},
			log:      &guestLog{log: log},
		},
		wake:        make(chan struct{}, 1),
		timerFaults: make(chan error),
		queue:       queue{limit: limits.Queue},
	}
	if len(p.config) == 0 || string(p.config) == "null" {
		p.config = json.RawMessage("{}")
	}
	p.life, p.stop = context.WithCancelCause(context.Background())
	p.serving, p.retire = context.WithCancelCause(p.life)
	return p
}

// Manifest returns what the plugin says of itself. Its slices are shared.
func (p *Plugin) Manifest() sdk.Manifest { return p.manifest }

// SHA256 returns the digest of the module, in hexadecimal.
func (p *Plugin) SHA256() string { return p.sandbox.identity.sha256 }

// Start begins to take calls and to run the timer. The callbacks come from the
// plugin's goroutines, perhaps two at once, and never after Drain returns. They
// may block briefly, and must not call Drain. The first "running" is not reported.
func (p *Plugin) Start(onResult func(event.PluginResult), onState func(event.PluginState)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.started || p.serving.Err() != nil {
		return
	}
	p.started, p.accepting = true, true
	p.onResult, p.onState = onResult, onState
	p.goroutines.Go(p.work)
	if p.manifest.TimerSeconds > 0 {
		p.goroutines.Go(p.keepTime)
	}
}

// Drain takes no more calls, finishes those that it has until ctx ends, fails the
// rest and frees everything. A timer call is not waited for.
func (p *Plugin) Drain(ctx context.Context) {
	p.mu.Lock()
	p.retire(errStopped)
	p.mu.Unlock()

	undo := context.AfterFunc(ctx, func() { p.stop(errStopped) })
	defer undo()
	p.owed.Wait()
	p.free()
	p.host.forget(p)
}

func (p *Plugin) free() {
	p.freed.Do(func() {
		p.stop(errStopped)
		p.goroutines.Wait()
		p.turn.Lock()
		defer p.turn.Unlock()
		p.discardMain()
		p.sandbox.web.transport.CloseIdleConnections()
		p.host.compiler.inUse.giveBack(p.sandbox.code)
	})
}

func (p *Plugin) discardMain() {
	p.main.close()
	p.main = nil
}

// encode refuses a request that would make a blameless guest run out of memory.
func (p *Plugin) encode(r sdk.Request) ([]byte, error) {
	request, err := json.Marshal(r)
	if limit := p.sandbox.limits.Memory / 8; len(request) > limit {
		return nil, fmt.Errorf("the request is over %v, an eighth of the plugin's memory", byteSize(limit))
	}
	return request, err
}
