package physical

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Node is a radio with stock firmware.
type Node struct {
	Site
	// Report, if set, is the client: it gets what a hal.Radio would report.
	Report func(hal.Event)
	// Overflows counts the frames that its full queue refused or pushed out.
	Overflows int
	Data      Arrivals

	mesh  *Mesh
	index int
	links []link
	antenna
	meter meter

	down       bool
	life       int // counts failures, so that what was booked before one lapses
	queue      []*queued
	contending bool
	retries    []*retry
	nextHops   map[*Node]*Node

	lastTaken   map[hal.PacketKind]time.Duration // from the client
	answerAfter time.Duration                    // when it will next answer a position request
}

func newNode(m *Mesh, index int, site Site) *Node {
	return &Node{
		Site: site, mesh: m, index: index, meter: newMeter(),
		nextHops:  map[*Node]*Node{},
		lastTaken: map[hal.PacketKind]time.Duration{},
	}
}

// Fail cuts the node's power. It loses its queue and what it has learned of routes.
func (n *Node) Fail() {
	if n.down {
		return
	}
	n.down = true
	n.life++
	n.queue = nil
	n.retries = nil
	n.contending = false
	clear(n.nextHops)
	n.deafen()
	n.report(hal.Disconnected{Cause: "the radio has no power"})
}

// Start turns the node on, and has it greet its client. Every node knows every
// other's key, as on a mesh that has run for some days.
func (n *Node) Start() {
	n.down = false
	n.Greet()
}

// Greet answers a client that has connected, if the node has power.
func (n *Node) Greet() {
	if n.down {
		return
	}
	config := n.mesh.config
	hello := hal.Connected{Self: n.ID, Firmware: "simulated", Region: config.Region, Preset: config.Preset, HopLimit: config.HopLimit}
	for _, other := range n.mesh.Nodes {
		if other != n {
			hello.Nodes = append(hello.Nodes, other.Known())
		}
	}
	n.report(hello)
}

// Known is the node as it stands in another's table.
func (n *Node) Known() hal.KnownNode {
	known := hal.KnownNode{NodeInfo: hal.NodeInfo{Node: n.ID, LongName: n.Name, Key: n.Key}}
	if n.Fix != nil {
		stored := *n.Fix
		stored.AgeUnknown = true
		known.Fix = &stored
	}
	return known
}

// Load is how busy the node finds the channel now.
func (n *Node) Load() hal.Load {
	return hal.Load{Channel: n.meter.channel.share(n.mesh.now), Transmit: n.meter.own.share(n.mesh.now)}
}

// Airtime is how long the channel has been busy at the node, and for how much of
// that the node itself was sending.
func (n *Node) Airtime() (busy, sent time.Duration) { return n.meter.busyTotal, n.meter.sentTotal }

func (n *Node) report(e hal.Event) {
	if n.Report != nil {
		n.Report(e)
	}
}

// after books an event that lapses if the node fails first.
func (n *Node) after(wait time.Duration, do func()) {
	life := n.life
	n.mesh.After(wait, func() {
		if n.life == life {
			do()
		}
	})
}
