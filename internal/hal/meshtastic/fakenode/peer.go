package fakenode

import (
	"crypto/sha256"
	"math"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// A Peer is another node on the mesh. Only its ID is required. One that a test
// uses without declaring it has these defaults, and is known to the node from
// its first direct text.
type Peer struct {
	ID       hal.NodeID
	Name     string
	Key      hal.Key   // KeyOf(ID) if zero
	Position *Place    // in the handshake, and its answer to a request
	Heard    time.Time // when the node's table says that it was last heard
	Stranger bool      // the node does not hold its key
	Fate     Fate
	Via      []hal.NodeID // the relays on the way to it; a packet with too few hops gets no further than the first
}

// A Fate is what becomes of the direct packets sent to a peer. Results come at
// once, where a real mesh takes seconds.
type Fate int

// The fates of a direct text. Only a Delivered peer answers requests.
const (
	Delivered  Fate = iota // a relay is overheard, then the peer acknowledges
	Relayed                // a relay is overheard, and nothing follows
	NoAnswer               // the node gives up, with error 5
	Silent                 // nothing at all is heard
	Unreadable             // the peer cannot decrypt it, and answers error 35
)

// A Place is a position as a peer would send it.
type Place struct {
	Lat, Lon float64
	Bits     uint32 // of precision; 0 stands for 32, and stock nodes use 13
}

// A Contact is a row in the node's table.
type Contact struct {
	Name     string
	Key      hal.Key
	Favorite bool
}

// KeyOf is the key of a peer that was given none.
func KeyOf(id hal.NodeID) hal.Key { return sha256.Sum256([]byte(id.String())) }

// SetPeer adds or replaces a peer, and the node's knowledge of it.
func (n *Node) SetPeer(p Peer) {
	if p.Key.IsZero() {
		p.Key = KeyOf(p.ID)
	}
	n.change(func() {
		n.peers[p.ID] = p
		delete(n.table, p.ID)
		if !p.Stranger {
			n.table[p.ID] = Contact{Name: p.Name, Key: p.Key}
		}
	})
}

// SetFate chooses what becomes of later packets to a peer.
func (n *Node) SetFate(id hal.NodeID, fate Fate) {
	n.change(func() {
		if _, declared := n.peers[id]; !declared {
			n.meet(id)
		}
		peer := n.peer(id)
		peer.Fate = fate
		n.peers[id] = peer
	})
}

// Evict makes the node forget a peer and its key, without telling the client.
func (n *Node) Evict(id hal.NodeID) {
	n.change(func() {
		n.peers[id] = n.peer(id)
		delete(n.table, id)
	})
}

// Contact returns the node's row for a peer, which is zero if there is none.
func (n *Node) Contact(id hal.NodeID) Contact {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.table[id]
}

func (n *Node) peer(id hal.NodeID) Peer {
	if peer, declared := n.peers[id]; declared {
		return peer
	}
	return Peer{ID: id, Key: KeyOf(id)}
}

// meet files a peer's key, unless the node has one: the first key heard is kept.
func (n *Node) meet(id hal.NodeID) {
	if _, known := n.table[id]; !known {
		peer := n.peer(id)
		n.table[id] = Contact{Name: peer.Name, Key: peer.Key}
	}
}

func user(id hal.NodeID, name string, key hal.Key) *meshpb.User {
	text := id.String()
	return &meshpb.User{Id: []byte(text), LongName: []byte(name), ShortName: []byte(text[5:]), PublicKey: key[:]}
}

func (p Place) encode() *meshpb.Position {
	bits := p.Bits
	if bits == 0 {
		bits = 32
	}
	return &meshpb.Position{
		LatitudeI:      new(blur(p.Lat, bits)),
		LongitudeI:     new(blur(p.Lon, bits)),
		LocationSource: meshpb.Position_INTERNAL,
		PrecisionBits:  bits,
	}
}

// blur moves a coordinate to the middle of its cell.
func blur(degrees float64, bits uint32) int32 {
	exact := int32(math.Round(degrees * 1e7))
	cell := int32(1) << (32 - bits)
	return exact&^(cell-1) + cell/2
}
