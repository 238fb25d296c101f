package fakenode

import (
	"bytes"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// The firmware's limits.
const (
	textGap     = 2 * time.Second
	positionGap = 10 * time.Second
	traceGap    = 30 * time.Second

	maxHopLimit = 7

	maxPayload     = 233
	maxChannelText = 232
	maxDirectText  = 220

	rememberedIDs    = 20
	bufferedStatuses = 2

	statusDisabled = 34
	statusHandled  = 35
)

// transmit takes a packet through the firmware's checks, in the firmware's order.
func (n *Node) transmit(c *client, p *meshpb.MeshPacket) {
	if !n.wellFormed(c, p) || n.tooSoon(c, p) {
		return
	}
	if p.GetDecoded().GetPortnum() == meshpb.Port_ADMIN && hal.NodeID(p.GetTo()) == n.id {
		n.obey(c, p)
		return
	}
	if reason := n.encrypt(p); reason != meshpb.Routing_NONE {
		c.status(p, int32(reason))
		n.route(p, n.id, reason)
		return
	}
	if !n.lora.GetTxEnabled() || n.lora.GetRegion() == meshpb.LoRaConfig_UNSET {
		c.status(p, statusDisabled)
		return
	}
	c.status(p, 0)
	n.air(p, c.lastHeard)
}

// wellFormed reports whether the node would answer p at all.
func (n *Node) wellFormed(c *client, p *meshpb.MeshPacket) bool {
	if size := len(p.GetDecoded().GetPayload()); size > maxPayload {
		n.violate("a payload of %d bytes was dropped without an answer", size)
		return false
	}
	if p.GetId() == 0 || slices.Contains(c.recentIDs, p.GetId()) {
		n.violate("packet id %#x is zero or was used lately", p.GetId())
		return false
	}
	c.recentIDs = last(append(c.recentIDs, p.GetId()), rememberedIDs)

	if hal.NodeID(p.GetFrom()) != n.id {
		n.violate("from is %v, so a rate-limit error would be lost", hal.NodeID(p.GetFrom()))
	}
	if limit := p.GetHopLimit(); limit > maxHopLimit || limit == 0 && !isPrivate(p) && n.lora.GetHopLimit() != 0 {
		n.violate("hop_limit is %d, and the node is set to %d", limit, n.lora.GetHopLimit())
	}
	return true
}

// tooSoon drops an early packet with a status that looks like success.
func (n *Node) tooSoon(c *client, p *meshpb.MeshPacket) bool {
	port := p.GetDecoded().GetPortnum()
	since := c.lastHeard.Sub(n.lastSent[port])
	if since >= n.gaps[port] {
		n.lastSent[port] = c.lastHeard
		return false
	}
	n.violate("a %v packet came %v after the last, and was dropped", port, since)
	c.status(p, 0)
	if port == meshpb.Port_TEXT && hal.NodeID(p.GetFrom()) == n.id {
		n.route(p, n.id, meshpb.Routing_RATE_LIMIT_EXCEEDED)
	}
	return true
}

// encrypt returns the error that encrypting p would end in.
func (n *Node) encrypt(p *meshpb.MeshPacket) meshpb.Routing_Error {
	to, size := hal.NodeID(p.GetTo()), len(p.GetDecoded().GetPayload())
	pki := to != hal.Broadcast && (p.GetDecoded().GetPortnum() == meshpb.Port_TEXT || isPrivate(p))
	if isPrivate(p) {
		size++ // the port's number takes two bytes
	}
	key := n.table[to].Key
	switch {
	case size > maxChannelText, pki && size > maxDirectText:
		n.violate("a payload of %d bytes is too large", len(p.GetDecoded().GetPayload()))
		return meshpb.Routing_TOO_LARGE
	case !pki && p.GetPkiEncrypted():
		n.violate("pki_encrypted is set on a packet that cannot use it")
		return meshpb.Routing_PKI_FAILED
	case pki && key.IsZero():
		return meshpb.Routing_PKI_SEND_FAIL_PUBLIC_KEY
	case p.GetPkiEncrypted() && !bytes.Equal(p.GetPublicKey(), key[:]):
		return meshpb.Routing_PKI_FAILED
	default:
		return meshpb.Routing_NONE
	}
}

func (c *client) status(p *meshpb.MeshPacket, res int32) {
	status := &meshpb.QueueStatus{Res: res, MeshPacketId: p.GetId()}
	c.statuses = last(append(c.statuses, status), bufferedStatuses)
}

// route tells the client what a node made of p.
func (n *Node) route(p *meshpb.MeshPacket, from hal.NodeID, reason meshpb.Routing_Error) {
	n.respond(p, from, meshpb.Port_ROUTING, marshal(&meshpb.Routing{ErrorReason: &reason}))
}

func (n *Node) respond(p *meshpb.MeshPacket, from hal.NodeID, port meshpb.Port, payload []byte) {
	response := heard(from, n.id, port, payload)
	response.GetDecoded().RequestId = p.GetId()
	n.enqueue(response)
}

func last[T any](items []T, count int) []T { return items[max(len(items)-count, 0):] }
