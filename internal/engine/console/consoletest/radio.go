package consoletest

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Radio has no pacing and no losses: all that it is given is delivered at once.
type Radio struct {
	events chan hal.Event
	lastID atomic.Uint32

	mu    sync.Mutex
	texts map[hal.NodeID][]string
}

func newRadio() *Radio {
	return &Radio{events: make(chan hal.Event, 1<<14), texts: map[hal.NodeID][]string{}}
}

// Report passes an event to the gateway, such as hal.NodeInfo or hal.Disconnected.
func (r *Radio) Report(e hal.Event) { r.events <- e }

// Header is that of a new packet from a node.
func (r *Radio) Header(from hal.NodeID) hal.Header {
	return hal.Header{From: from, ID: r.lastID.Add(1)}
}

// Texts is what a node has been sent.
func (r *Radio) Texts(to hal.NodeID) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.texts[to])
}

// Name implements hal.Radio.
func (*Radio) Name() string { return "test" }

// Wait implements hal.Radio.
func (*Radio) Wait(hal.PacketKind) time.Duration { return 0 }

// Run implements hal.Radio.
func (r *Radio) Run(ctx context.Context, report func(hal.Event)) {
	report(hal.Connected{Self: 0xfeed0000, Region: "US", Preset: "long_fast"})
	for {
		select {
		case e := <-r.events:
			report(e)
		case <-ctx.Done():
			return
		}
	}
}

// Send implements hal.Radio.
func (r *Radio) Send(_ context.Context, p hal.Packet) hal.Receipt {
	if p.Kind == hal.SendText {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.texts[p.To] = append(r.texts[p.To], p.Text)
		r.Report(hal.Receipt{Ref: p.Ref, Stage: hal.Delivered})
	}
	return hal.Receipt{Ref: p.Ref, Stage: hal.Sent}
}
