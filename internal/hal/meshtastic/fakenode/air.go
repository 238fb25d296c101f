package fakenode

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// air plays the mesh's part, for a packet that the node has transmitted.
func (n *Node) air(p *meshpb.MeshPacket, at time.Time) {
	peer := n.peer(hal.NodeID(p.GetTo()))
	if peer.Fate == Delivered && len(peer.Via) > int(p.GetHopLimit()) {
		peer.Fate = Relayed
	}
	answers := peer.Fate == Delivered && p.GetDecoded().GetWantResponse()
	switch p.GetDecoded().GetPortnum() {
	case meshpb.Port_TEXT:
		n.record(p, at)
		if p.GetWantAck() {
			n.acknowledge(p, peer)
		}
	case meshpb.Port_POSITION:
		n.stats.PositionRequests++
		switch {
		case peer.ID == hal.Broadcast:
			n.violate("a broadcast position became the node's own")
		case answers && peer.Position == nil:
			n.route(p, peer.ID, meshpb.Routing_NO_RESPONSE)
		case answers:
			n.respond(p, peer.ID, meshpb.Port_POSITION, marshal(peer.Position.encode()))
		}
	case meshpb.Port_TRACEROUTE:
		n.stats.Traceroutes++
		if answers {
			n.answerTrace(p, peer)
		}
	case meshpb.Port_NODEINFO:
		n.stats.KeyRequests++
		if answers {
			n.meet(peer.ID)
			n.respond(p, peer.ID, meshpb.Port_NODEINFO, marshal(user(peer.ID, peer.Name, peer.Key)))
		}
	default:
		if isPrivate(p) {
			n.recordData(p, at)
		}
	}
}

func (n *Node) record(p *meshpb.MeshPacket, at time.Time) {
	text := SentText{
		To:      hal.NodeID(p.GetTo()),
		Channel: uint8(p.GetChannel()),
		Body:    string(p.GetDecoded().GetPayload()),
		ID:      p.GetId(),
		Urgent:  p.GetPriority() >= meshpb.MeshPacket_ALERT,
		At:      at,
	}
	if p.GetPkiEncrypted() {
		copy(text.Key[:], p.GetPublicKey())
	}
	n.texts = append(n.texts, text)
}

func (n *Node) acknowledge(p *meshpb.MeshPacket, peer Peer) {
	switch {
	case peer.Fate == Silent:
	case peer.Fate == NoAnswer:
		n.route(p, n.id, meshpb.Routing_MAX_RETRANSMIT)
	case peer.Fate == Relayed, peer.ID == hal.Broadcast:
		n.route(p, n.id, meshpb.Routing_NONE)
	case peer.Fate == Unreadable:
		n.route(p, peer.ID, meshpb.Routing_PKI_UNKNOWN_PUBKEY)
	case n.table[peer.ID].Key != peer.Key:
		n.route(p, peer.ID, meshpb.Routing_NO_CHANNEL)
	default:
		n.route(p, n.id, meshpb.Routing_NONE)
		n.route(p, peer.ID, meshpb.Routing_NONE)
	}
}
