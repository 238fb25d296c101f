package physical

import (
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func datum(unrelayed bool) hal.Packet {
	return hal.Packet{Kind: hal.SendData, To: hal.Broadcast, Port: hal.PortField, Payload: []byte("abc"), Unrelayed: unrelayed}
}

func TestStockNodesRelayDataUnlessItForbidsThem(t *testing.T) {
	for unrelayed, want := range map[bool]int{false: 1, true: 0} {
		m := road(plain(), Client, 0, 2, 4)
		near, far := listen[hal.Data](m.Nodes[1]), listen[hal.Data](m.Nodes[2])
		m.Nodes[0].Send(datum(unrelayed))
		m.RunUntil(time.Minute)
		if len(*near) != 1 || len(*far) != want {
			t.Fatalf("unrelayed %v: %d near and %d far", unrelayed, len(*near), len(*far))
		}
		if got := (*near)[0].event; got.From != 1 || got.Port != hal.PortField || string(got.Payload) != "abc" || *got.Hops != 0 {
			t.Errorf("%+v", got)
		}
	}
}

func TestDataFromHiddenNodesIsCountedAsSpoiled(t *testing.T) {
	m := road(plain(), Client, -2, 0, 2)
	m.Nodes[0].Send(datum(true))
	m.Nodes[2].Send(datum(true))
	m.After(time.Minute, func() { m.Nodes[0].Send(datum(true)) })
	m.RunUntil(time.Hour)
	if got := m.Nodes[1].Data; got != (Arrivals{Frames: 3, WholeFrames: 1, Packets: 3, WholePackets: 1}) {
		t.Errorf("%+v, want one of three whole", got)
	}
}

func TestExtraLossTakesItsShareAndIsNoCollision(t *testing.T) {
	config := plain()
	config.Physics.ExtraLoss = 0.2
	m := road(config, Client, 0, 1)
	heard := listen[hal.Data](m.Nodes[1])
	m.Every(time.Second, 2*time.Second, func() { m.Nodes[0].Send(datum(true)) })
	m.RunUntil(4000 * time.Second)
	if len(*heard) < 1550 || len(*heard) > 1650 || m.Nodes[1].Data.PacketRate() != 0 {
		t.Errorf("%d of 2,000 arrived, and the node counts %+v", len(*heard), m.Nodes[1].Data)
	}
}
