package kit

import (
	"cmp"
	"context"
	"crypto/rand"
	"io"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
)

// Options say how this process runs the device, if it is the one that does.
type Options struct {
	// Radio is an address to use in place of the enrolled one.
	Radio string
	// Silent leaves the radio alone.
	Silent bool
	// Resident marks the process that is meant to stay.
	Resident bool
	Beacon   time.Duration
	Sensors  map[string]Sensor
	Log      *slog.Logger // nil discards
}

// A host is the one process that has a folder's device and its radio.
type host struct {
	options Options
	clock   hal.Clock
	radio   hal.Radio
	lock    io.Closer
	stop    context.CancelFunc
	workers sync.WaitGroup
	changed chan struct{} // has room for one

	mu        sync.Mutex
	device    *device.Device
	connected bool
	cause     string
}

// startHost fails with errLocked if the folder has one.
func startHost(folder Folder, o Options) (*host, error) {
	settings, err := folder.Settings()
	if err != nil {
		return nil, err
	}
	h := &host{options: o, clock: hal.SystemClock(), changed: make(chan struct{}, 1)}
	if h.radio, err = meshtastic.New(cmp.Or(o.Radio, settings.Radio, "auto"), o.Log); err != nil {
		return nil, err
	}
	if h.lock, err = folder.lock(); err != nil {
		return nil, err
	}
	h.device, err = device.Open(device.Config{
		Key: settings.Key, Gateway: settings.Gateway, Node: settings.Node, Coarsen: settings.Coarsen,
		Store: folder.outbox(), Random: rand.Reader, Clock: h.clock,
		Beacon: o.Beacon, Sensors: slices.Sorted(maps.Keys(o.Sensors)),
	}, h.now())
	if err != nil {
		h.lock.Close()
		return nil, err
	}

	var ctx context.Context
	ctx, h.stop = context.WithCancel(context.Background())
	h.workers.Go(func() { h.serve(ctx, folder.socket()) })
	if !o.Silent {
		h.workers.Go(func() { h.radio.Run(ctx, h.hear) })
		h.workers.Go(func() { h.transmit(ctx) })
	}
	return h, nil
}

func (h *host) close() {
	h.stop()
	h.workers.Wait()
	h.lock.Close()
}

// now counts time asleep too, so that ages stay true on a laptop.
func (h *host) now() time.Duration { return h.clock.Read().Uptime }

func (h *host) do(r Request) Reply {
	defer h.nudge()
	h.mu.Lock()
	defer h.mu.Unlock()
	now := h.now()
	id, err := r.apply(h.device, now)
	reply := Reply{ID: id, Status: Status{
		Running: h.options.Resident, Radio: h.radio.Name(), Connected: h.connected, Cause: h.cause,
		Status: h.device.Status(now),
	}}
	if err != nil {
		reply.Problem = err.Error()
	}
	return reply
}

func (h *host) hear(e hal.Event) {
	defer h.nudge()
	h.mu.Lock()
	defer h.mu.Unlock()
	switch e := e.(type) {
	case hal.Connected:
		h.connected, h.cause = true, ""
	case hal.Disconnected:
		h.connected, h.cause = false, e.Cause
	}
	if err := h.device.Hear(h.now(), e); err != nil {
		h.options.Log.Error(err.Error())
	}
}

func (h *host) nudge() {
	select {
	case h.changed <- struct{}{}:
	default:
	}
}

// transmit hands the radio each packet at its moment.
func (h *host) transmit(ctx context.Context) {
	for ctx.Err() == nil {
		t, ok, wait := h.next(ctx)
		if ok {
			h.hear(h.radio.Send(ctx, t.Packet))
			continue
		}
		select {
		case <-ctx.Done():
		case <-h.changed:
		case <-time.After(wait):
		}
	}
}

func (h *host) next(ctx context.Context) (t device.Transmission, ok bool, wait time.Duration) {
	const longestSleep = time.Minute // a timer does not count the time that the machine is asleep
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, name := range h.device.Woken() {
		h.workers.Go(func() { h.wake(ctx, name) })
	}
	now := h.now()
	t, ok, err := h.device.Next(now)
	if err != nil {
		h.options.Log.Error(err.Error())
	}
	if at, waiting := h.device.Wake(now); waiting {
		return t, ok, min(at-now, longestSleep)
	}
	return t, ok, longestSleep
}
