// Package sim is a mesh with no hardware, behind the hal.Radio interface. It
// models reach, relaying, the hop limit and the firmware's pacing. It does not
// model the channel: packets neither collide nor fade.
package sim

import (
	"crypto/sha256"
	"math"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	hopLimit = 3
	hopTime  = 400 * time.Millisecond
	// giveUp is how long firmware tries before it reports that nobody answered.
	giveUp = 21 * time.Second
)

// A Node is a radio at a place.
type Node struct {
	ID       hal.NodeID
	Name     string
	Lat, Lon float64
	Relays   bool // passes on other nodes' packets
	GPS      GPS
}

// GPS says what a node tells of its position.
type GPS int

// The settings of a node's position sharing.
const (
	Blurred GPS = iota // to 13 bits, as firmware does by default
	Exact
	NoGPS
)

// A Mesh is a gateway's radio and the nodes around it.
type Mesh struct {
	gateway Node
	nodes   []Node
	reach   float64 // metres
	deliver func(to hal.NodeID, text string)
	events  chan hal.Event

	mu        sync.Mutex
	off       map[hal.NodeID]bool
	nextSend  map[hal.PacketKind]time.Time
	listeners map[hal.NodeID]func(hal.Data)
	lastID    uint32
	inFlight  int
}

// New returns a mesh in which nodes hear each other up to reach metres apart.
// deliver is called with each of the gateway's texts as it arrives, once for a
// broadcast.
func New(gateway Node, nodes []Node, reach float64, deliver func(to hal.NodeID, text string)) *Mesh {
	return &Mesh{
		gateway: gateway, nodes: nodes, reach: reach, deliver: deliver,
		events:    make(chan hal.Event, 4096),
		off:       map[hal.NodeID]bool{},
		listeners: map[hal.NodeID]func(hal.Data){},
		nextSend:  map[hal.PacketKind]time.Time{},
	}
}

// Switch turns a node on or off. A relay that is off takes its paths with it.
func (m *Mesh) Switch(id hal.NodeID, on bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.off[id] = !on
}

// Quiet reports whether nothing is on the air.
func (m *Mesh) Quiet() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.inFlight == 0 && len(m.events) == 0
}

// Say sends a text from a node to the gateway, or to the channel. It reports
// whether the gateway is within reach.
func (m *Mesh) Say(from hal.NodeID, text string, direct bool) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	way, ok := m.wayTo(from, hopLimit)
	if !ok {
		return false
	}
	e := hal.Text{Header: m.header(way), Body: text, Direct: direct}
	if direct {
		e.Key = KeyOf(from)
	}
	m.after(way.travel(), func() { m.report(e) })
	return true
}

// KeyOf is a simulated node's public key.
func KeyOf(id hal.NodeID) hal.Key { return sha256.Sum256([]byte("simulated " + id.String())) }

// header is that of a new packet from the far end of a way.
func (m *Mesh) header(w way) hal.Header {
	m.lastID++
	return hal.Header{From: w.end().ID, ID: m.lastID, Hops: new(w.relays()), SNR: m.snr(w[0], w[1]), Relay: uint8(w[1].ID)}
}

// after needs m.mu; it calls do without it.
func (m *Mesh) after(d time.Duration, do func()) {
	m.inFlight++
	time.AfterFunc(d, func() {
		do()
		m.mu.Lock()
		defer m.mu.Unlock()
		m.inFlight--
	})
}

// report drops what does not fit, as a node does whose client has gone.
func (m *Mesh) report(e hal.Event) {
	select {
	case m.events <- e:
	default:
	}
}

func (n Node) fix() (hal.Fix, bool) {
	const cell = 1 << (32 - 13) * 1e-7 // degrees
	blur := func(degrees float64) float64 { return (math.Floor(degrees/cell) + 0.5) * cell }
	switch n.GPS {
	case Exact:
		return hal.Fix{Lat: n.Lat, Lon: n.Lon, Uncertainty: 10}, true
	case Blurred:
		return hal.Fix{Lat: blur(n.Lat), Lon: blur(n.Lon), Uncertainty: 2920}, true
	}
	return hal.Fix{}, false
}
