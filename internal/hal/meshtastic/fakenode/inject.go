package fakenode

import (
	"context"
	"errors"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const firstPacketID = 0x10000000

// ErrLost means that a packet will never reach the client: the backlog
// overflowed, or the node rebooted.
var ErrLost = errors.New("fakenode: the packet was lost before a client read it")

// An Injection is a packet on its way to the client. Making one never blocks.
type Injection struct {
	ID uint32 // the packet's id

	node    *Node
	packet  *meshpb.MeshPacket
	written time.Time
	lost    bool
}

// Written waits until the packet's frame has been written to the client, and
// returns the time at which that write began.
func (in *Injection) Written(ctx context.Context) (at time.Time, _ error) {
	var lost bool
	err := in.node.await(ctx, func() bool {
		at, lost = in.written, in.lost
		return lost || !at.IsZero()
	})
	if lost {
		return at, ErrLost
	}
	return at, err
}

// A Text is a text from a peer. It is direct and PKI-encrypted unless Broadcast is set.
type Text struct {
	From      hal.NodeID
	Body      string
	ID        uint32  // a fresh one if 0
	Key       hal.Key // if set, the node now holds this key for From, as after an eviction
	Broadcast bool
	Channel   uint8
	Tapback   bool
}

// Direct injects a PKI-encrypted text. If the node lacks the sender's key, it
// arrives undecryptable.
func (n *Node) Direct(from hal.NodeID, body string) *Injection {
	return n.Text(Text{From: from, Body: body})
}

// Channel injects a text on the primary channel.
func (n *Node) Channel(from hal.NodeID, body string) *Injection {
	return n.Text(Text{From: from, Body: body, Broadcast: true})
}

// Text injects a text with every choice left to the caller.
func (n *Node) Text(t Text) *Injection {
	p := heard(t.From, hal.Broadcast, meshpb.Port_TEXT, []byte(t.Body))
	p.Id, p.Channel = t.ID, uint32(t.Channel)
	if t.Tapback {
		p.GetDecoded().Emoji, p.GetDecoded().ReplyId = 1, firstPacketID
	}
	if !t.Broadcast {
		n.change(func() { n.decrypt(p, t.Key) })
	}
	return n.Packet(p)
}

// decrypt makes p a direct packet, which is readable only if the node holds the sender's key.
func (n *Node) decrypt(p *meshpb.MeshPacket, key hal.Key) {
	from := hal.NodeID(p.GetFrom())
	if _, declared := n.peers[from]; !declared {
		n.meet(from)
	}
	contact := n.table[from]
	if key.IsZero() {
		key = n.peer(from).Key
	} else {
		contact.Key = key
		n.table[from] = contact
	}
	p.To, p.Channel = uint32(n.id), 0
	if contact.Key == key {
		p.PkiEncrypted, p.PublicKey = true, key[:]
	} else {
		p.Variant = ciphertext()
	}
}

// Undecryptable injects a direct packet that the node could not read.
func (n *Node) Undecryptable(from hal.NodeID) *Injection {
	p := heard(from, n.id, meshpb.Port_TEXT, nil)
	p.Variant = ciphertext()
	return n.Packet(p)
}

// Position injects a broadcast position.
func (n *Node) Position(from hal.NodeID, at Place) *Injection {
	return n.Packet(heard(from, hal.Broadcast, meshpb.Port_POSITION, marshal(at.encode())))
}

// NodeInfo injects an introduction; a zero key stands for the peer's own. The
// node keeps the first key that it hears, but passes on every claim.
func (n *Node) NodeInfo(from hal.NodeID, name string, key hal.Key) *Injection {
	n.change(func() {
		if key.IsZero() {
			key = n.peer(from).Key
		}
		if _, known := n.table[from]; !known {
			n.table[from] = Contact{Name: name, Key: key}
		}
	})
	return n.Packet(heard(from, hal.Broadcast, meshpb.Port_NODEINFO, marshal(user(from, name, key))))
}

// Packet injects any packet, which the node then owns. A zero id is replaced.
func (n *Node) Packet(p *meshpb.MeshPacket) (in *Injection) {
	n.change(func() { in = n.enqueue(p) })
	return in
}

// heard is a packet as received just now from a neighbour.
func heard(from, to hal.NodeID, port meshpb.Port, payload []byte) *meshpb.MeshPacket {
	data := &meshpb.Data{Portnum: port, Payload: payload, Bitfield: new(uint32(0))}
	return &meshpb.MeshPacket{
		From:     uint32(from),
		To:       uint32(to),
		Variant:  &meshpb.MeshPacket_Decoded{Decoded: data},
		RxTime:   uint32(time.Now().Unix()),
		RxSnr:    6.25,
		RxRssi:   -90,
		HopStart: 3,
		HopLimit: 3,
	}
}

func ciphertext() *meshpb.MeshPacket_Encrypted {
	return &meshpb.MeshPacket_Encrypted{Encrypted: []byte("\x8f\x1d\x52\xe0 not for this node")}
}

// marshal cannot fail: the schema has no strings and no required fields.
func marshal(msg proto.Message) []byte {
	raw, _ := proto.Marshal(msg)
	return raw
}
