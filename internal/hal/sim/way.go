package sim

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A way is the gateway, the relays, and a node.
type way []Node

func (w way) end() Node             { return w[len(w)-1] }
func (w way) relays() int           { return len(w) - 2 }
func (w way) travel() time.Duration { return time.Duration(len(w)-1) * hopTime }

// wayTo finds the way to a node with the fewest relays. It needs m.mu.
func (m *Mesh) wayTo(id hal.NodeID, mostRelays int) (_ way, ok bool) {
	reached := map[hal.NodeID]bool{}
	for queue := []way{{m.gateway}}; len(queue) > 0 && queue[0].relays() < mostRelays; queue = queue[1:] {
		for _, n := range m.nodes {
			if reached[n.ID] || !m.hears(n, queue[0].end()) {
				continue
			}
			longer := append(slices.Clone(queue[0]), n)
			if n.ID == id {
				return longer, true
			}
			if reached[n.ID] = true; n.Relays {
				queue = append(queue, longer)
			}
		}
	}
	return nil, false
}

func (m *Mesh) hears(a, b Node) bool {
	return a.ID != b.ID && !m.off[a.ID] && !m.off[b.ID] && distance(a, b) <= m.reach
}

func distance(a, b Node) float64 {
	const metersPerDegree = 111_195
	east := (a.Lon - b.Lon) * math.Cos(a.Lat*math.Pi/180)
	return math.Hypot(a.Lat-b.Lat, east) * metersPerDegree
}

// snr is only for show. It falls evenly to LongFast's limit at the edge of reach.
func (m *Mesh) snr(a, b Node) float32 {
	return float32(math.Round(4*(10-27*distance(a, b)/m.reach)) / 4)
}

// neighbors are the ten nearest that a node hears, as firmware lists no more.
func (m *Mesh) neighbors(of Node) (heard []hal.Hop) {
	for _, n := range append([]Node{m.gateway}, m.nodes...) {
		if m.hears(of, n) {
			heard = append(heard, hal.Hop{Node: n.ID, SNR: new(m.snr(of, n))})
		}
	}
	slices.SortStableFunc(heard, func(a, b hal.Hop) int { return cmp.Compare(*b.SNR, *a.SNR) })
	return heard[:min(len(heard), 10)]
}

// route answers a traceroute, which comes back the way that it went.
func (m *Mesh) route(w way) hal.Route {
	route := hal.Route{Header: m.header(w)}
	for i := 1; i < len(w); i++ {
		snr := m.snr(w[i-1], w[i])
		route.Out = append(route.Out, hal.Hop{Node: w[i].ID, SNR: &snr})
		route.Back = slices.Insert(route.Back, 0, hal.Hop{Node: w[i-1].ID, SNR: &snr})
	}
	return route
}
