package meshtastic

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	// heartbeatEvery is far below the 15 idle minutes after which a node drops
	// its client. It is short so that a dead link is noticed soon.
	heartbeatEvery   = 15 * time.Second
	heartbeatTimeout = 10 * time.Second

	// lapseAfter is how long a session may carry no packet. A node hands over
	// its own telemetry every minute, so two missed in a row mean that it has
	// stopped forwarding, though it still answers heartbeats.
	lapseAfter = 150 * time.Second
)

// A pulse is the timers that watch a session between handshakes.
type pulse struct {
	lastBeat   time.Time
	unanswered bool // no frame of any kind has come since lastBeat
	lastPacket time.Time
}

func newPulse() pulse {
	now := time.Now()
	return pulse{lastBeat: now, lastPacket: now}
}

func (p *pulse) heard(msg *meshpb.FromRadio) {
	p.unanswered = false
	if msg.GetPacket() != nil {
		p.lastPacket = time.Now()
	}
}

func (p *pulse) due() time.Time {
	if p.unanswered {
		return p.lastBeat.Add(heartbeatTimeout)
	}
	return p.lastBeat.Add(heartbeatEvery)
}

// checkPulse runs when the pulse is due.
func (s *session) checkPulse() error {
	switch {
	case s.pulse.unanswered:
		return s.at.errSilent()
	case time.Since(s.pulse.lastPacket) >= lapseAfter:
		s.client.log.Debug("no packets are coming, so the session may have lapsed")
		s.beginHandshake()
	default:
		s.pulse.lastBeat, s.pulse.unanswered = time.Now(), true
		_ = s.wire.send(heartbeat())
	}
	return nil
}
