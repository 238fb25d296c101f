package sim

import (
	"cmp"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Listen has hear called with each of the gateway's data packets that reaches a node.
func (m *Mesh) Listen(node hal.NodeID, hear func(hal.Data)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.listeners[node] = hear
}

// Transmit broadcasts data from a node. It reports whether the gateway will get it.
func (m *Mesh) Transmit(from hal.NodeID, p hal.Packet) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	way, ok := m.wayTo(from, relaysAllowed(p))
	if !ok || !p.Port.Used() || len(p.Payload) > hal.MaxData {
		return false
	}
	e := hal.Data{Header: m.header(way), Port: p.Port, Payload: p.Payload}
	m.after(way.travel(), func() { m.report(e) })
	return true
}

func (m *Mesh) carryData(p hal.Packet) {
	for node, hear := range m.listeners {
		way, ok := m.wayTo(node, relaysAllowed(p))
		if !ok || p.To != hal.Broadcast && p.To != node {
			continue
		}
		header := hal.Header{From: m.gateway.ID, Hops: new(way.relays())}
		e := hal.Data{Header: header, Port: p.Port, Payload: p.Payload, Direct: p.To == node}
		m.after(way.travel(), func() { hear(e) })
	}
}

func relaysAllowed(p hal.Packet) int {
	if p.Unrelayed {
		return 0
	}
	return cmp.Or(p.HopLimit, hopLimit)
}
