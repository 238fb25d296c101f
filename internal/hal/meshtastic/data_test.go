package meshtastic

import (
	"bytes"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

func dataPacket(to hal.NodeID, size int) hal.Packet {
	return hal.Packet{Ref: 9, Kind: hal.SendData, To: to, Port: hal.PortField, Payload: bytes.Repeat([]byte{0x94}, size)}
}

func TestDataCrossesLinkedNodesWithoutKeysOrPacing(t *testing.T) {
	bench{}.run(t, func(t *testing.T, near *rig) {
		node := fakenode.NewAs(resident)
		t.Cleanup(node.Close)
		fakenode.Link(near.node, node)
		far := newRig(t, node, "auto")
		far.plugInto(true, func() (stream, error) { return node.Pipe(true), nil })
		far.start()
		same(t, resident, next[hal.Connected](far).Self)

		start := time.Now()
		for _, size := range []int{1, hal.MaxData} {
			p := dataPacket(hal.Broadcast, size)
			far.mustSend(p)
			got := next[hal.Data](near)
			same(t, hal.Data{Header: got.Header, Port: hal.PortField, Payload: p.Payload}, got)
			same(t, resident, got.From)
		}
		same(t, start, time.Now())

		unrelayed := dataPacket(hal.Broadcast, 3)
		unrelayed.Unrelayed = true
		near.mustSend(unrelayed)
		same(t, self, next[hal.Data](far).From)
		same(t, []int{3, 0}, []int{node.Datas()[0].HopLimit, near.node.Datas()[0].HopLimit})
		same(t, nil, append(node.Violations(), near.node.Violations()...))
	})
}

func TestDataThatTheNodeWouldDropIsRefused(t *testing.T) {
	same(t, lora.MaxFrame, lora.DataFrame(hal.MaxData, false))
	same(t, lora.MaxFrame, lora.DataFrame(maxDirectData, true))
	bench{}.run(t, func(t *testing.T, r *rig) {
		foreign := dataPacket(hal.Broadcast, 3)
		foreign.Port = 257
		for want, p := range map[string]hal.Packet{
			"has 232 bytes": dataPacket(hal.Broadcast, hal.MaxData+1),
			"has 0 bytes":   dataPacket(hal.Broadcast, 0),
			"1 to 219":      dataPacket(engine, maxDirectData+1),
			"port 257":      foreign,
		} {
			contains(t, r.send(p).Detail, want)
		}
		same(t, hal.NoKey, r.send(dataPacket(resident, 3)).Failure)
		r.mustSend(dataPacket(engine, maxDirectData))
		same(t, 1, len(r.node.Datas()))
		same(t, nil, r.node.Violations())
	})
}

func TestOnlyTocsinsPortsAreReported(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.Data(resident, 257, []byte("other software's"))
		r.node.Data(resident, hal.PortField, nil)
		r.node.Data(resident, hal.PortField, make([]byte, maxPayload+1))
		r.node.Data(resident, hal.PortSIMS, []byte{1})
		same(t, hal.PortSIMS, next[hal.Data](r).Port)
		same(t, nil, r.drain())
	})
}
