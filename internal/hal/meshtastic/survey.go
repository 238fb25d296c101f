package meshtastic

import (
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// The firmware's limits, and its mark for an SNR that nobody measured.
const (
	maxNeighbors = 10
	unknownSNR   = -128
)

// decodeLoad reads our own node's telemetry, or returns nil. A packet that came
// over the air under our number is someone else's.
func decodeLoad(p *meshpb.MeshPacket) hal.Event {
	var telemetry meshpb.Telemetry
	overAir := p.GetRxRssi() != 0 || p.GetRxSnr() != 0 || p.GetViaMqtt()
	if overAir || unmarshal(p.GetDecoded().GetPayload(), &telemetry) != nil {
		return nil
	}
	if device := telemetry.GetDeviceMetrics(); device != nil && device.ChannelUtilization != nil {
		return loadOf(device.GetChannelUtilization(), device.GetAirUtilTx())
	}
	if stats := telemetry.GetLocalStats(); stats != nil {
		return loadOf(stats.GetChannelUtilization(), stats.GetAirUtilTx())
	}
	return nil
}

func loadOf(channel, transmit float32) hal.Event {
	if !finite(float64(channel)) || !finite(float64(transmit)) {
		return nil
	}
	part := func(percent float32) float64 { return max(0, min(widen(percent), 100)) / 100 }
	return hal.Load{Channel: part(channel), Transmit: part(transmit)}
}

func decodeNeighbors(header hal.Header, payload []byte) hal.Event {
	var info meshpb.NeighborInfo
	if unmarshal(payload, &info) != nil || len(info.GetNeighbors()) > maxNeighbors {
		return nil
	}
	neighbors := hal.Neighbors{Header: header}
	for _, neighbor := range info.GetNeighbors() {
		hop := hal.Hop{Node: hal.NodeID(neighbor.GetNodeId())}
		if finite(float64(neighbor.GetSnr())) {
			hop.SNR = new(neighbor.GetSnr())
		}
		if hop.Node.IsNode() {
			neighbors.Heard = append(neighbors.Heard, hop)
		}
	}
	return neighbors
}

// decodeRoute reads the answer to a traceroute of ours. A request from another
// node is the firmware's to answer.
func decodeRoute(p *meshpb.MeshPacket, direct bool) hal.Event {
	var found meshpb.RouteDiscovery
	data := p.GetDecoded()
	if !direct || data.GetRequestId() == 0 || unmarshal(data.GetPayload(), &found) != nil {
		return nil
	}
	if max(len(found.GetRoute()), len(found.GetRouteBack())) > maxHopLimit {
		return nil
	}
	route := hal.Route{Header: decodeHeader(p), Out: hopsOf(found.GetRoute(), p.GetFrom(), found.GetSnrTowards())}
	if len(found.GetSnrBack()) > 0 { // old firmware does not record the way back
		route.Back = hopsOf(found.GetRouteBack(), p.GetTo(), found.GetSnrBack())
	}
	return route
}

// hopsOf uses the SNRs only if there is one for each leg, since otherwise nothing
// says which is missing.
func hopsOf(relays []uint32, end uint32, quarters []int32) []hal.Hop {
	var hops []hal.Hop
	for _, relay := range relays {
		hops = append(hops, hal.Hop{Node: hal.NodeID(relay)})
	}
	hops = append(hops, hal.Hop{Node: hal.NodeID(end)})
	for i, snr := range quarters {
		if len(quarters) == len(hops) && snr != unknownSNR {
			hops[i].SNR = new(float32(snr) / 4)
		}
	}
	return hops
}
