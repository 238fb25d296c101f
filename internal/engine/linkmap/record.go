package linkmap

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// Bounds on one node's Record. Past the first two, the oldest entry goes.
const (
	maxReaches   = 8
	maxLegs      = 24
	maxNeighbors = 10 // in one report, as in the firmware
)

// Gateway stands for all of the gateway's radios. No node has this id.
const Gateway hal.NodeID = 0

// A Leg is one node's having heard another.
type Leg struct {
	From    hal.NodeID `json:"from"`
	To      hal.NodeID `json:"to"`
	Chance  Chance     `json:"chance,omitempty"`
	Relayed bool       `json:"relayed,omitempty"` // From was passing on another's packet
	At      event.Tick `json:"at_ns"`
}

// A Record is what has been learned from one node. Legs are kept with the node
// that told of them, so a liar can crowd out only its own.
type Record struct {
	Reaches []Reach `json:"reaches,omitempty"`
	Legs    []Leg   `json:"legs,omitempty"` // oldest first
}

// Reach returns a radio's reach for reading, or nil.
func (r *Record) Reach(radio string) *Reach {
	for i := range r.Reaches {
		if r.Reaches[i].Radio == radio {
			return &r.Reaches[i]
		}
	}
	return nil
}

// Edit returns a radio's reach, adding it if it is new.
func (r *Record) Edit(radio string) *Reach {
	if reach := r.Reach(radio); reach != nil {
		return reach
	}
	r.Reaches = appendWithin(r.Reaches, Reach{Radio: radio}, maxReaches)
	return r.Reach(radio)
}

// Best returns the reach with the best chance, or nil if none is fresh.
func (r *Record) Best(now event.Tick) (best *Reach) {
	for i := range r.Reaches {
		if r.Reaches[i].Chance(now) > best.Chance(now) {
			best = &r.Reaches[i]
		}
	}
	return best
}

// Neighbors learns whom the node says that it hears.
func (r *Record) Neighbors(n *hal.Neighbors, m lora.Modem, now event.Tick) {
	for _, hop := range n.Heard[:min(len(n.Heard), maxNeighbors)] {
		if hop.Node.IsNode() {
			r.add(Leg{From: hop.Node, To: n.From, Chance: chanceOf(hop, m), At: now})
		}
	}
}

// Route learns the legs of a traceroute to the node, there and back.
func (r *Record) Route(route *hal.Route, m lora.Modem, now event.Tick) {
	r.walk(Gateway, route.Out, m, now)
	r.walk(route.From, route.Back, m, now)
}

func (r *Record) walk(from hal.NodeID, hops []hal.Hop, m lora.Modem, now event.Tick) {
	for i, hop := range hops[:min(len(hops), MaxRelays+1)] {
		to := hop.Node
		if !to.IsNode() {
			to = hal.Broadcast
		}
		r.add(Leg{From: from, To: to, Chance: chanceOf(hop, m), Relayed: i > 0, At: now})
		from = to
	}
}

// add passes over a leg to a relay that did not say who it is.
func (r *Record) add(leg Leg) {
	if leg.From == leg.To || leg.From == hal.Broadcast || leg.To == hal.Broadcast {
		return
	}
	if i := slices.IndexFunc(r.Legs, func(old Leg) bool { return old.From == leg.From && old.To == leg.To }); i >= 0 {
		leg.Relayed = leg.Relayed || r.Legs[i].Relayed
		r.Legs = slices.Delete(r.Legs, i, i+1)
	}
	r.Legs = appendWithin(r.Legs, leg, maxLegs)
}

func chanceOf(hop hal.Hop, m lora.Modem) Chance {
	if hop.SNR == nil {
		return 0
	}
	return Signal(m, *hop.SNR, 0)
}

func appendWithin[T any](list []T, item T, most int) []T {
	if len(list) >= most {
		list = slices.Delete(list, 0, 1)
	}
	return append(list, item)
}
