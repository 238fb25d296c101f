package physical

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// plain has no shadowing or fading, so a LongFast handheld reaches 3.0 km.
func plain() Config {
	physics := Suburb()
	physics.Shadowing, physics.Fading = 0, 0
	return Config{Preset: "long_fast", Region: "US", HopLimit: 3, Physics: physics, Seed: 1}
}

// road makes a mesh of nodes at so many kilometres along a line, with ids from 1.
func road(config Config, role Role, km ...float64) *Mesh {
	var sites []Site
	for i, east := range km {
		sites = append(sites, Site{ID: hal.NodeID(i + 1), East: 1000 * east, Role: role, Fix: &hal.Fix{Lat: 40, Lon: -74}})
	}
	return New(config, sites)
}

type heard[E hal.Event] struct {
	at    time.Duration
	event E
}

// listen collects a node's events of one type.
func listen[E hal.Event](n *Node) *[]heard[E] {
	var all []heard[E]
	n.Report = func(e hal.Event) {
		if event, ok := e.(E); ok {
			all = append(all, heard[E]{n.mesh.now, event})
		}
	}
	return &all
}

func text(to hal.NodeID) hal.Packet {
	return hal.Packet{Ref: 7, Kind: hal.SendText, To: to, Text: "help"}
}

// blurt transmits a broadcast that nobody relays, without waiting or listening.
func (n *Node) blurt(bytes int) {
	n.radiate(frame{packet: &packet{from: n, bytes: bytes, history: make([]history, len(n.mesh.Nodes))}})
}
