package fakenode

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// LegSNR is the SNR, in dB, of every leg in a traceroute or a list of neighbours.
const LegSNR = 4.25

// Load hands the client the node's own report of the channel, in percent.
func (n *Node) Load(channel, transmit float32) *Injection {
	metrics := &meshpb.DeviceMetrics{ChannelUtilization: &channel, AirUtilTx: &transmit}
	p := heard(n.id, hal.Broadcast, meshpb.Port_TELEMETRY, marshal(&meshpb.Telemetry{DeviceMetrics: metrics}))
	p.RxSnr, p.RxRssi = 0, 0 // it was never on the air
	return n.Packet(p)
}

// Neighbors injects a peer's broadcast of whom it hears.
func (n *Node) Neighbors(from hal.NodeID, hears ...hal.NodeID) *Injection {
	info := new(meshpb.NeighborInfo)
	for _, id := range hears {
		info.Neighbors = append(info.Neighbors, &meshpb.Neighbor{NodeId: uint32(id), Snr: LegSNR})
	}
	return n.Packet(heard(from, hal.Broadcast, meshpb.Port_NEIGHBORINFO, marshal(info)))
}

func (n *Node) answerTrace(p *meshpb.MeshPacket, peer Peer) {
	snrs := slices.Repeat([]int32{4 * LegSNR}, len(peer.Via)+1)
	found := &meshpb.RouteDiscovery{SnrTowards: snrs, SnrBack: snrs}
	for _, relay := range peer.Via {
		found.Route = append(found.Route, uint32(relay))
		found.RouteBack = slices.Insert(found.RouteBack, 0, uint32(relay))
	}
	n.respond(p, peer.ID, meshpb.Port_TRACEROUTE, marshal(found))
}
