package fakenode

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	// Backlog is how many packets the node keeps while it has no session. With
	// one there is no limit, so that a test can flood the client without loss.
	Backlog = 32

	telemetryEvery = time.Minute
	idleLimit      = 15 * time.Minute
)

// enqueue makes room for a text by dropping the oldest packet. Any other kind is
// itself dropped when the backlog is full.
func (n *Node) enqueue(p *meshpb.MeshPacket) *Injection {
	if p.GetId() == 0 {
		n.lastID++
		p.Id = n.lastID
	}
	in := &Injection{ID: p.GetId(), node: n, packet: p}
	if !n.inSession() && len(n.queue) >= Backlog {
		if p.GetDecoded().GetPortnum() != meshpb.Port_TEXT {
			in.lost = true
			return in
		}
		n.queue[0].lost = true
		n.queue = n.queue[1:]
	}
	n.queue = append(n.queue, in)
	return in
}

// requeue puts back a packet whose write failed.
func (n *Node) requeue(in *Injection) { n.queue = slices.Insert(n.queue, 0, in) }

func (n *Node) inSession() bool { return n.client != nil && n.client.inSession }

// keepTime hands the client the node's own telemetry, and drops an idle client.
func (n *Node) keepTime() {
	n.every(telemetryEvery, func() {
		switch {
		case !n.inSession():
		case time.Since(n.client.lastHeard) >= idleLimit:
			n.violate("the client said nothing for %v", idleLimit)
			n.drop()
		default:
			telemetry := &meshpb.Telemetry{DeviceMetrics: &meshpb.DeviceMetrics{BatteryLevel: new(uint32(101))}}
			n.enqueue(heard(n.id, hal.Broadcast, meshpb.Port_TELEMETRY, marshal(telemetry)))
		}
	})
}

// every runs a chore, with the lock held, until the node is closed.
func (n *Node) every(period time.Duration, chore func()) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-n.done:
			return
		case <-ticker.C:
			n.change(chore)
		}
	}
}
