package meshtastic

import (
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Firmware drops a text that follows another within 2 s, a position within 10 s
// and a traceroute within 30 s, and reports success. These leave a margin.
const (
	defaultTextGap = 2500 * time.Millisecond
	positionGap    = 11 * time.Second
	traceGap       = 31 * time.Second
)

// A pacer mirrors the node's timers: one for each port, whoever the recipient is.
type pacer struct {
	textGap time.Duration

	mu   sync.Mutex
	free map[hal.PacketKind]time.Time // when each paced kind may next be sent
}

func (p *pacer) gap(kind hal.PacketKind) time.Duration {
	switch kind {
	case hal.SendText:
		return p.textGap
	case hal.RequestPosition:
		return positionGap
	case hal.TraceRoute:
		return traceGap
	default:
		return 0
	}
}

func (p *pacer) wait(kind hal.PacketKind) time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	return max(time.Until(p.free[kind]), 0)
}

// restart begins the kind's gap now.
func (p *pacer) restart(kind hal.PacketKind) { p.hold(kind, p.gap(kind)) }

// backOff follows a rate-limit error. A text_gap that is too short for this
// firmware would only earn another, so the default is the least it waits.
func (p *pacer) backOff(kind hal.PacketKind) { p.hold(kind, max(p.gap(kind), defaultTextGap)) }

// hold never shortens a wait.
func (p *pacer) hold(kind hal.PacketKind, gap time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.free == nil {
		p.free = make(map[hal.PacketKind]time.Time)
	}
	if until := time.Now().Add(gap); gap > 0 && until.After(p.free[kind]) {
		p.free[kind] = until
	}
}
