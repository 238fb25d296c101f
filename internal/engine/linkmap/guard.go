package linkmap

import "github.com/tocsin-mesh/tocsin/internal/hal"

// SoleRelays lists the nodes that every known way to a node passes through, the
// nearest to it first. Each is a single point of failure, unless there is a way
// that the gateway has not heard of.
func (m *Map) SoleRelays(to hal.NodeID) (relays []hal.NodeID) {
	for at := m.guards[to]; at != Gateway && len(relays) < MaxRelays; at = m.guards[at] {
		relays = append(relays, at)
	}
	return relays
}

// A visit is a node's place in a depth-first search from the gateway.
type visit struct {
	node   hal.NodeID
	parent int
	low    int // the earliest visit that it or a descendant has a link to
}

// findGuards finds cut vertices by their low points.
func (m *Map) findGuards() {
	var visits []visit
	order := map[hal.NodeID]int{}
	var search func(node hal.NodeID, parent int) (low int)
	search = func(node hal.NodeID, parent int) (low int) {
		self := len(visits)
		order[node], low = self, self
		visits = append(visits, visit{node: node, parent: parent})
		for _, link := range m.at[node] {
			reached, seen := order[link.other(node)]
			if !seen {
				reached = search(link.other(node), self)
			}
			low = min(low, reached)
		}
		visits[self].low = low
		return low
	}
	search(Gateway, 0)

	m.guards = map[hal.NodeID]hal.NodeID{}
	for _, v := range visits[1:] {
		guard := visits[v.parent].node
		if v.low < v.parent {
			guard = m.guards[guard] // there is a way around the parent
		}
		m.guards[v.node] = guard
	}
}
