package fakenode

import (
	"context"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// A SentData is a packet on a private port that the node put on the air.
type SentData struct {
	To       hal.NodeID // hal.Broadcast for a channel
	Channel  uint8
	Port     hal.Port
	Payload  []byte
	ID       uint32
	HopLimit int
	Urgent   bool
	At       time.Time // when its frame was read
}

func isPrivate(p *meshpb.MeshPacket) bool {
	port := p.GetDecoded().GetPortnum()
	return port >= 256 && port <= 511
}

func (n *Node) recordData(p *meshpb.MeshPacket, at time.Time) {
	n.datas = append(n.datas, SentData{
		To:       hal.NodeID(p.GetTo()),
		Channel:  uint8(p.GetChannel()),
		Port:     hal.Port(p.GetDecoded().GetPortnum()),
		Payload:  p.GetDecoded().GetPayload(),
		ID:       p.GetId(),
		HopLimit: int(p.GetHopLimit()),
		Urgent:   p.GetPriority() >= meshpb.MeshPacket_ALERT,
		At:       at,
	})
}

// Data injects a broadcast on a private port.
func (n *Node) Data(from hal.NodeID, port hal.Port, payload []byte) *Injection {
	return n.Packet(heard(from, hal.Broadcast, meshpb.Port(port), payload))
}

// NextData waits for the oldest sent data that it has not returned before.
func (n *Node) NextData(ctx context.Context) (SentData, error) {
	var data SentData
	err := n.await(ctx, func() bool {
		if n.datasTaken == len(n.datas) {
			return false
		}
		data = n.datas[n.datasTaken]
		n.datasTaken++
		return true
	})
	return data, err
}

// Datas returns all the data sent so far, oldest first.
func (n *Node) Datas() []SentData {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.datas)
}

// Link makes two nodes neighbours: from now on each hears what the other sends
// on a private port, in order and at once. They do not swap keys.
func Link(a, b *Node) {
	a.carryTo(b)
	b.carryTo(a)
}

// SetDeaf takes the node out of reach of those that it is linked to, or back in.
// It goes on sending.
func (n *Node) SetDeaf(deaf bool) {
	n.change(func() { n.deaf = deaf })
}

// carryTo works in a goroutine, so that no node's lock is taken under another's.
func (n *Node) carryTo(other *Node) {
	carried := len(n.Datas())
	n.workers.Go(func() {
		var fresh []SentData
		ready := func() bool {
			fresh, carried = n.datas[carried:], len(n.datas)
			return len(fresh) > 0
		}
		for n.await(context.Background(), ready) == nil {
			for _, data := range fresh {
				other.change(func() { other.hear(n.id, data) })
			}
		}
	})
}

func (n *Node) hear(from hal.NodeID, data SentData) {
	if n.deaf || data.To != hal.Broadcast && data.To != n.id {
		return
	}
	p := heard(from, data.To, meshpb.Port(data.Port), data.Payload)
	p.Id, p.Channel = data.ID, uint32(data.Channel)
	p.HopStart, p.HopLimit = uint32(data.HopLimit), uint32(data.HopLimit)
	if key := n.table[from].Key; data.To == n.id && key.IsZero() {
		p.Variant = ciphertext()
	}
	n.enqueue(p)
}
