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

	mu       sync.Mutex
	off      map[hal.NodeID]bool
	nextSend map[hal.PacketKind]time.Time
	lastID   uint32
	inFlight int
}

// New returns a mesh in which nodes hear each other up to reach metres apart.
// deliver is called with each of the gateway's texts as it arrives, once for a
// broadcast.
func New(gateway Node, nodes []Node, reach float64, deliver func(to hal.NodeID, text string)) *Mesh {
	return &Mesh{
		gateway: gateway, nodes: nodes, reach: reach, deliver: deliver,
		events:   make(chan hal.Event, 4096),
		off:      map[hal.NodeID]bool{},
		nextSend: map[hal.PacketKind]time.Time{},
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
	node, relays, ok := m.path(from)
	if !ok {
		return false
	}
	e := hal.Text{Header: m.header(node, relays), Body: text, Direct: direct}
	if direct {
		e.Key = KeyOf(from)
	}
	m.after(travel(relays), func() { m.report(e) })
	return true
}

// KeyOf is a simulated node's public key.
func KeyOf(id hal.NodeID) hal.Key { return sha256.Sum256([]byte("simulated " + id.String())) }

func (m *Mesh) header(from Node, relays int) hal.Header {
	m.lastID++
	return hal.Header{From: from.ID, ID: m.lastID, Hops: &relays}
}

func travel(relays int) time.Duration { return time.Duration(relays+1) * hopTime }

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

// path finds how few relays join a node to the gateway. It needs m.mu.
func (m *Mesh) path(id hal.NodeID) (node Node, relays int, ok bool) {
	reached := map[hal.NodeID]bool{}
	senders := []Node{m.gateway}
	for relays := range hopLimit + 1 {
		var next []Node
		for _, n := range m.nodes {
			if m.off[n.ID] || reached[n.ID] || !m.hearsAny(n, senders) {
				continue
			}
			if n.ID == id {
				return n, relays, true
			}
			if reached[n.ID] = true; n.Relays {
				next = append(next, n)
			}
		}
		senders = next
	}
	return Node{}, 0, false
}

func (m *Mesh) hearsAny(n Node, senders []Node) bool {
	const metersPerDegree = 111_195
	for _, s := range senders {
		east := (n.Lon - s.Lon) * math.Cos(n.Lat*math.Pi/180)
		if math.Hypot(n.Lat-s.Lat, east)*metersPerDegree <= m.reach {
			return true
		}
	}
	return false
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
