package meshtastic

import (
	"context"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// statusTimeout leaves a node time to write its flash before it answers.
const statusTimeout = 3 * time.Second

// Send offers one packet to the node and returns its first answer. It does not
// wait for the packet's turn: before Wait is 0 it fails as Busy.
func (c *Client) Send(ctx context.Context, p hal.Packet) hal.Receipt {
	l := c.link.Load()
	switch {
	case ctx.Err() != nil:
		return faultCancelled.receipt(p.Ref)
	case l == nil:
		return faultNoLink.receipt(p.Ref)
	}
	if fault, bad := l.check(p); bad {
		return fault.receipt(p.Ref)
	}
	if c.pacer.wait(p.Kind) > 0 {
		return faultTooSoon.receipt(p.Ref)
	}
	if p.Kind == hal.RestoreKey {
		return c.restoreContact(ctx, l, p)
	}
	if isPinned(p) {
		if receipt := c.restoreKey(ctx, l, p); receipt.Stage == hal.Failed {
			return receipt
		}
	}

	// The node's timer starts when it reads the packet, which is at some point
	// between our write and its answer.
	c.pacer.restart(p.Kind)
	defer c.pacer.restart(p.Kind)
	return c.offer(ctx, l, newFlight(p, l.self), l.build(p))
}

// offer writes one packet and awaits the node's answer. The node buffers only
// two answers, so there is never more than one packet unanswered.
func (c *Client) offer(ctx context.Context, l *link, f *flight, packet *meshpb.MeshPacket) hal.Receipt {
	packet.Id = c.flights.add(f)
	if l.send(&meshpb.ToRadio{Variant: &meshpb.ToRadio_Packet{Packet: packet}}) != nil {
		return faultNoLink.receipt(f.ref)
	}

	timeout := time.NewTimer(statusTimeout)
	defer timeout.Stop()
	select {
	case receipt := <-f.first:
		return receipt
	case <-l.closed:
		f.answer(faultLinkLost.receipt(f.ref))
	case <-ctx.Done():
		f.answer(faultAbandoned.receipt(f.ref))
	case <-timeout.C:
		// A lapsed session looks just like this.
		l.raiseDoubt()
		f.answer(faultUnconfirmed.receipt(f.ref))
	}
	return <-f.first
}
