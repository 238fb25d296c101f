package meshtastic

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	// maxBacklog is the most packets that any node keeps for an absent client.
	maxBacklog = 100
	// backlogPause ends the backlog, which the node writes in one burst.
	backlogPause = 2 * time.Second
	// clockSlack is how near two clocks must be to count as agreeing.
	clockSlack = 5 * time.Second
)

// An inbox knows which packets came too early to read, and which may be stale.
type inbox struct {
	self hal.NodeID // 0 until the node has said

	// early holds packets that came before self was known: a serial node goes
	// on forwarding after its last client was killed.
	early []*meshpb.MeshPacket

	backlogLeft  int
	backlogUntil time.Time
	nodeClock    uint32 // at the last handshake
}

func (in *inbox) expectBacklog(nodeClock uint32) {
	in.nodeClock = nodeClock
	in.backlogLeft = maxBacklog
	in.backlogUntil = time.Now().Add(backlogPause)
}

// inBacklog counts a packet, and reports whether it may be part of the backlog.
// Nothing marks the backlog's end but a pause.
func (in *inbox) inBacklog() bool {
	now := time.Now()
	if in.backlogLeft == 0 || !now.Before(in.backlogUntil) {
		return false
	}
	in.backlogLeft--
	in.backlogUntil = now.Add(backlogPause)
	return true
}

// waited is how long p lay in the node before the last handshake, or 0 if that is
// unknown. Both times are by the node's clock, which therefore need not be right.
func (in *inbox) waited(p *meshpb.MeshPacket) time.Duration {
	heard, asked := time.Unix(int64(p.GetRxTime()), 0), time.Unix(int64(in.nodeClock), 0)
	if heard.Before(clockSetAfter) || asked.Sub(heard) <= clockSlack {
		return 0
	}
	return asked.Sub(heard)
}

// justHeard reports whether the node stamped p with what our own clock calls
// now. An earlier stamp proves no age, since either clock may be wrong.
func justHeard(p *meshpb.MeshPacket) bool {
	return p.GetRxTime() != 0 && time.Since(time.Unix(int64(p.GetRxTime()), 0)).Abs() <= clockSlack
}

func (s *session) onPacket(p *meshpb.MeshPacket) {
	if s.inbox.self == 0 && len(s.inbox.early) < maxBacklog {
		s.inbox.early = append(s.inbox.early, p)
		return
	}
	s.releaseEarly()
	s.deliver(p, s.shake != nil || s.inbox.inBacklog())
}

func (s *session) identify(self uint32) {
	if self != 0 {
		s.inbox.self = hal.NodeID(self)
		s.releaseEarly()
	}
}

func (s *session) releaseEarly() {
	for _, p := range s.inbox.early {
		s.deliver(p, true)
	}
	s.inbox.early = nil
}

// deliver reports a packet. A stored one may have waited in the node for any time.
func (s *session) deliver(p *meshpb.MeshPacket, stored bool) {
	if p.GetDecoded().GetPortnum() == meshpb.Port_ROUTING {
		s.onRouting(p)
		return
	}
	event := decodePacket(p, s.inbox.self)
	if event == nil {
		return
	}
	if stored && !justHeard(p) {
		if _, load := event.(hal.Load); load {
			return // it would pass for the state of the channel now
		}
		event = hal.Delayed(event, s.inbox.waited(p))
	}
	s.client.contacts.learn(event)
	s.emit(event)
}
