package capacity

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// floor is the bare time on air of a call and its page along the best path: no
// waiting, no other traffic and no loss. It is not ok if there is no such path.
func (w *world) floor(c *call, legs map[*physical.Node]int) (least time.Duration, ok bool) {
	var pages []time.Duration
	for _, m := range w.firstPages(c) {
		if down, reached := legs[w.Node(m.For)]; reached {
			var airtime time.Duration
			for _, part := range m.Parts {
				airtime += w.onAir(part.Text, down)
			}
			pages = append(pages, airtime)
		}
	}
	up, reached := legs[c.from]
	if !reached || len(pages) == 0 {
		return 0, false
	}
	return w.onAir(c.text, up) + slices.Min(pages), true
}

func (w *world) onAir(text string, legs int) time.Duration {
	return time.Duration(legs) * w.Modem().Airtime(lora.TextFrame(len(text), true))
}

// firstPages is what a gateway with nothing else to do would send for a call.
func (w *world) firstPages(c *call) (pages []*event.Message) {
	g := &gateway{world: w, state: &dispatch.State{}}
	g.step(event.Input{Start: &event.Start{Radios: []string{radioName}}})
	g.step(event.FromRadio(radioName, hal.Connected{Self: w.gateway.ID, Nodes: []hal.KnownNode{c.from.Known()}}))
	g.step(event.FromRadio(radioName, hal.Text{Header: hal.Header{From: c.from.ID}, Body: c.text, Direct: true, Key: c.from.Key}))
	for m := range g.state.Outbox() {
		if m.Purpose == event.ForPage {
			pages = append(pages, m)
		}
	}
	return pages
}
