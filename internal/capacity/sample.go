package capacity

import (
	"math"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// The priorities, as indexes.
const (
	critical = iota
	high
	medium
	low
	priorities
)

// A sample is what is kept of one run.
type sample struct {
	waits   [priorities]waits
	stages  [3]waits // of a call: to the gateway, within it, to the responder
	floors  waits
	totals  physical.Totals
	load    []float64
	minutes int     // of load that are the scenario's own, before the drain
	length  float64 // seconds
	nodes   []nodeSample
	fleet   fleetSample
}

type nodeSample struct {
	name        string
	sent        float64 // the share of the run for which it transmitted
	overflows   int
	unreachable bool
}

// waits are how long some messages took.
type waits struct {
	arrived []float64 // seconds
	lost    int
}

// add counts a message, if it began.
func (w *waits) add(from, to moment) {
	switch {
	case from.done && to.done:
		w.arrived = append(w.arrived, (to.at - from.at).Seconds())
	case from.done:
		w.lost++
	}
}

func (w waits) count() int { return len(w.arrived) + w.lost }

// percentile is by nearest rank, with the lost ranked last. It is not ok if it
// falls on one of them.
func (w waits) percentile(p float64) (seconds float64, ok bool) {
	rank := int(math.Ceil(p * float64(w.count()) / 100))
	if rank == 0 || rank > len(w.arrived) {
		return 0, false
	}
	return slices.Sorted(slices.Values(w.arrived))[rank-1], true
}

func (w *world) sample() sample {
	s := sample{totals: w.Totals, load: w.load, minutes: int(w.scenario.Duration / time.Minute), length: w.Now().Seconds()}
	s.fleet = w.sampleFleet()
	legs := w.gateway.Legs()
	for _, c := range w.calls {
		s.waits[critical].add(c.sent, c.paged)
		s.waits[high].add(c.sent, c.answered)
		s.waits[medium].add(c.accepted, c.told)
		s.stages[0].add(c.sent, c.heard)
		s.stages[1].add(c.heard, c.pageSent)
		s.stages[2].add(c.pageSent, c.paged)
		least, ok := w.floor(c, legs)
		s.floors.add(moment{done: true}, moment{least, ok})
	}
	for _, r := range w.requests {
		s.waits[low].add(r.sent, r.replied)
	}
	for _, n := range w.Nodes {
		_, sent := n.Airtime()
		_, reached := legs[n]
		s.nodes = append(s.nodes, nodeSample{n.Name, sent.Seconds() / s.length, n.Overflows, !reached})
	}
	return s
}
