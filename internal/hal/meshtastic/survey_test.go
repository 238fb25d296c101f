package meshtastic

import (
	"math"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

func hop(node hal.NodeID, snr float32) hal.Hop { return hal.Hop{Node: node, SNR: &snr} }

func answer(port meshpb.Port, payload []byte) *meshpb.MeshPacket {
	p := packet(engine, self, port, payload)
	p.GetDecoded().RequestId = 9
	return p
}

func TestOnlyOurOwnNodeReportsTheLoad(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.Load(25, 2.5)
		r.node.Load(400, -1)
		r.node.Load(float32(math.NaN()), 0)
		same(t, []hal.Event{hal.Load{Channel: 0.25, Transmit: 0.025}, hal.Load{Channel: 1}}, r.drain())
	})
	busy := marshal(&meshpb.Telemetry{LocalStats: &meshpb.LocalStats{ChannelUtilization: 99}})
	same(t, nil, decodePacket(packet(resident, hal.Broadcast, meshpb.Port_TELEMETRY, busy), self))
	overAir := packet(self, hal.Broadcast, meshpb.Port_TELEMETRY, busy)
	overAir.RxRssi = -90
	same(t, nil, decodePacket(overAir, self))
}

func TestNeighborsAreReportedUpToTheFirmwaresLimit(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.Neighbors(resident, engine, 0, hal.Broadcast)
		same(t, []hal.Hop{hop(engine, fakenode.LegSNR)}, next[hal.Neighbors](r).Heard)
		r.node.Neighbors(resident, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)
		same(t, nil, r.drain())
	})
}

func TestTraceroutesArePacedAndGoAsFarAsTheirHopLimit(t *testing.T) {
	far := func(n *fakenode.Node) { n.SetPeer(fakenode.Peer{ID: engine, Via: []hal.NodeID{1, 2, 3, 4}}) }
	bench{prepare: far}.run(t, func(t *testing.T, r *rig) {
		trace := hal.Packet{Ref: 7, Kind: hal.TraceRoute, To: engine}
		r.mustSend(trace)
		same(t, nil, r.drain())
		same(t, 31*time.Second, r.Wait(hal.TraceRoute))
		same(t, 0, r.Wait(hal.SendText))
		same(t, hal.Busy, r.send(trace).Failure)

		trace.HopLimit = 99
		r.mustSend(trace)
		route := next[hal.Route](r)
		const snr = fakenode.LegSNR
		same(t, []hal.Hop{hop(1, snr), hop(2, snr), hop(3, snr), hop(4, snr), hop(engine, snr)}, route.Out)
		same(t, []hal.Hop{hop(4, snr), hop(3, snr), hop(2, snr), hop(1, snr), hop(self, snr)}, route.Back)
		same(t, 2, r.node.Stats().Traceroutes)
		same(t, nil, r.node.Violations())
	})
}

func TestOddTraceroutes(t *testing.T) {
	decode := func(found *meshpb.RouteDiscovery) hal.Event {
		return decodePacket(answer(meshpb.Port_TRACEROUTE, marshal(found)), self)
	}
	short := decode(&meshpb.RouteDiscovery{Route: []uint32{5}, SnrTowards: []int32{8}}).(hal.Route)
	same(t, []hal.Hop{{Node: 5}, {Node: engine}}, short.Out)
	same(t, nil, short.Back)
	same(t, nil, decode(&meshpb.RouteDiscovery{Route: make([]uint32, 8)}))
	same(t, nil, decodePacket(packet(engine, self, meshpb.Port_TRACEROUTE, nil), self)) // a request
}

func TestTheModemIsReportedWhenItIsNotThePresets(t *testing.T) {
	modem := func(khz float64, spreading, coding int) lora.Modem {
		return lora.Modem{Bandwidth: khz, Spreading: spreading, Coding: coding, Preamble: 16}
	}
	same(t, lora.Modem{}, modemOf(&meshpb.LoRaConfig{UsePreset: true, CodingRate: 5, SpreadFactor: 7}))
	same(t, modem(250, 11, 8), modemOf(&meshpb.LoRaConfig{UsePreset: true, CodingRate: 8}))
	same(t, modem(62.5, 9, 6), modemOf(&meshpb.LoRaConfig{Bandwidth: 62, SpreadFactor: 9, CodingRate: 6}))
	same(t, modem(250, 11, 5), modemOf(&meshpb.LoRaConfig{SpreadFactor: 99, CodingRate: 1}))
}

func TestOracleAgreesOnWhatIsToldOfTheMesh(t *testing.T) {
	wires := official(t,
		`Telemetry {"device_metrics": {"channel_utilization": 25, "air_util_tx": 2.5}}`,
		`Telemetry {"local_stats": {"uptime_seconds": 9, "channel_utilization": 25, "air_util_tx": 2.5}}`,
		`NeighborInfo {"node_id": 2, "neighbors": [{"node_id": 3, "snr": -7.5}]}`,
		`RouteDiscovery {"route": [4294967295], "snr_towards": [-128, -30], "route_back": [5], "snr_back": [8, 9]}`,
		`FromRadio {"config": {"lora": {"bandwidth": 31, "spread_factor": 8, "coding_rate": 7}}}`,
		`FromRadio {"packet": {"relay_node": 171, "decoded": {"portnum": "TRACEROUTE_APP"}}}`,
		`FromRadio {"packet": {"decoded": {"portnum": "NEIGHBORINFO_APP"}}}`)
	for _, payload := range wires[:2] {
		own := &meshpb.MeshPacket{Variant: &meshpb.MeshPacket_Decoded{Decoded: &meshpb.Data{Payload: payload}}}
		same[hal.Event](t, hal.Load{Channel: 0.25, Transmit: 0.025}, decodeLoad(own))
	}
	same[hal.Event](t, hal.Neighbors{Heard: []hal.Hop{hop(3, -7.5)}}, decodeNeighbors(hal.Header{}, wires[2]))
	route := decodePacket(answer(meshpb.Port_TRACEROUTE, wires[3]), self).(hal.Route)
	same(t, []hal.Hop{{Node: hal.Broadcast}, hop(engine, -7.5)}, route.Out)
	same(t, []hal.Hop{hop(5, 2), hop(self, 2.25)}, route.Back)

	frames := make([]meshpb.FromRadio, 3)
	for i := range frames {
		if err := unmarshal(wires[4+i], &frames[i]); err != nil {
			t.Fatal(err)
		}
	}
	same(t, lora.Modem{Bandwidth: 31.25, Spreading: 8, Coding: 7, Preamble: 16}, modemOf(frames[0].GetConfig().GetLora()))
	same(t, 171, decodeHeader(frames[1].GetPacket()).Relay)
	same(t, meshpb.Port_TRACEROUTE, frames[1].GetPacket().GetDecoded().GetPortnum())
	same(t, meshpb.Port_NEIGHBORINFO, frames[2].GetPacket().GetDecoded().GetPortnum())
}
