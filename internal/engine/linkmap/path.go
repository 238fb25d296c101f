package linkmap

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Cost is a number of expected transmissions, in hundredths.
type Cost int

// Transmission is the cost of a perfect link.
const Transmission Cost = 100

// doubt is held against a relay that has never been seen to relay: it may be muted.
const doubt = Transmission

// A Path is the best known way to a node. The firmware may well take another.
type Path struct {
	Relays []hal.NodeID // from the gateway outward
	Cost   Cost
}

// Path returns the way with the fewest expected transmissions, if one is known.
// It may be longer than any packet can go.
func (m *Map) Path(to hal.NodeID) (path Path, known bool) {
	end, known := m.best[to]
	for at := end.from; at != Gateway; at = m.best[at].from {
		path.Relays = append(path.Relays, at)
	}
	slices.Reverse(path.Relays)
	path.Cost = end.cost
	return path, known
}

// An arrival is one way of coming to a node.
type arrival struct {
	node, from   hal.NodeID
	cost, doubts Cost
}

// findPaths is Dijkstra's algorithm.
func (m *Map) findPaths(relays map[hal.NodeID]bool) {
	m.best = map[hal.NodeID]arrival{}
	queue := &arrivals{{node: Gateway}}
	for queue.Len() > 0 {
		here := heap.Pop(queue).(arrival)
		if _, settled := m.best[here.node]; settled {
			continue
		}
		m.best[here.node] = here
		if here.node != Gateway {
			m.Nearest = append(m.Nearest, here.node)
		}
		if here.node != Gateway && !relays[here.node] {
			here.doubts += doubt
		}
		for _, link := range m.at[here.node] {
			next := link.other(here.node)
			if _, settled := m.best[next]; !settled {
				heap.Push(queue, arrival{node: next, from: here.node, cost: here.cost + link.cost(), doubts: here.doubts})
			}
		}
	}
}

type arrivals []arrival

func (q arrivals) Len() int      { return len(q) }
func (q arrivals) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *arrivals) Push(x any)   { *q = append(*q, x.(arrival)) }

func (q arrivals) Less(i, j int) bool {
	a, b := q[i], q[j]
	return cmp.Or(cmp.Compare(a.cost+a.doubts, b.cost+b.doubts), cmp.Compare(a.node, b.node), cmp.Compare(a.from, b.from)) < 0
}

func (q *arrivals) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
