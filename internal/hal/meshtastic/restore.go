package meshtastic

import (
	"context"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// restoreContact is RestoreKey: the node is to hold p.Key, and with p.Keep never evict it.
func (c *Client) restoreContact(ctx context.Context, l *link, p hal.Packet) hal.Receipt {
	receipt := c.restoreKey(ctx, l, p)
	if receipt.Stage == hal.Failed || !p.Keep || c.contacts.get(p.To).favorite {
		return receipt
	}
	return c.markFavorite(ctx, l, p, true)
}

// restoreKey gives the node p.Key. That writes its flash, so it is done only if
// the node is not believed to hold the key.
func (c *Client) restoreKey(ctx context.Context, l *link, p hal.Packet) hal.Receipt {
	known := c.contacts.get(p.To)
	switch {
	case known.holds(p.Key):
		return hal.Receipt{Ref: p.Ref, Stage: hal.Sent}
	case known.resting():
		return faultKeyRejected.receipt(p.Ref)
	}
	receipt := c.order(ctx, l, p, addContact(p, known))
	if receipt.Stage == hal.Failed {
		return receipt
	}
	c.contacts.restored(p.To, p.Key)

	// A new contact becomes a favourite, and a table full of favourites has no
	// room for the next caller. Failing to undo that must not hold up a text.
	if !p.Keep && !known.favorite {
		c.markFavorite(ctx, l, p, false)
	}
	return receipt
}

func (c *Client) markFavorite(ctx context.Context, l *link, p hal.Packet, favorite bool) hal.Receipt {
	receipt := c.order(ctx, l, p, setFavorite(p.To, favorite))
	if receipt.Stage == hal.Sent {
		c.contacts.update(p.To, func(known *contact) { known.favorite = favorite })
	}
	return receipt
}

// order gives our own node an order on behalf of p. It uses no airtime.
func (c *Client) order(ctx context.Context, l *link, p hal.Packet, order *meshpb.AdminMessage) hal.Receipt {
	f := newFlight(hal.Packet{Ref: p.Ref, Kind: hal.RestoreKey, To: p.To}, l.self)
	receipt := c.offer(ctx, l, f, l.buildOrder(order))
	if receipt.Failure == hal.NoAnswer {
		// Whatever became of the order, p itself has not gone out.
		return faultKeyUnconfirmed.receipt(p.Ref)
	}
	return receipt
}
