package linkmap

import (
	"cmp"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

const (
	// MaxRelays is the highest hop limit that a packet can carry.
	MaxRelays = 7
	// Fresh is how long a Reach is acted on: as long as a stock node may go
	// between announcements of itself.
	Fresh = 3 * time.Hour
)

// A Reach is how well one of the gateway's radios reaches one node.
type Reach struct {
	Radio string     `json:"radio"`
	At    event.Tick `json:"at_ns"` // of the latest news, good or bad

	// Of the latest packet that showed its way.
	Legs   int        `json:"legs,omitempty"` // one more than its relays; 0 if there was none
	LegsAt event.Tick `json:"legs_at_ns,omitempty"`
	Relay  uint8      `json:"relay,omitempty"` // the low byte of the last relay's id

	Signal   Chance `json:"signal,omitempty"`   // of the last leg, averaged
	Delivery Chance `json:"delivery,omitempty"` // of what we sent, averaged
}

// Hear learns from a packet's header.
func (r *Reach) Hear(h hal.Header, m lora.Modem, now event.Tick) {
	r.renew(now)
	if h.ViaMQTT || h.Hops == nil || *h.Hops < 0 || *h.Hops > MaxRelays {
		return
	}
	if legs := *h.Hops + 1; legs != r.Legs || h.Relay != r.Relay {
		r.Legs, r.Relay, r.Signal = legs, h.Relay, 0 // the average was of another leg
	}
	r.LegsAt = now
	if h.SNR != 0 || h.RSSI != 0 {
		r.Signal = r.Signal.toward(Signal(m, h.SNR, h.RSSI))
	}
}

// Result learns from a packet of ours that was answered, or was not.
func (r *Reach) Result(answered bool, now event.Tick) {
	r.renew(now)
	sample := leastChance
	if answered {
		sample = bestChance
	}
	r.Delivery = cmp.Or(r.Delivery, r.heard()).toward(sample)
}

// renew keeps old results from passing for new ones.
func (r *Reach) renew(now event.Tick) {
	if now.Sub(r.At) > Fresh {
		r.Signal, r.Delivery = 0, 0
	}
	r.At = now
}

// Relays is how many relays the node's packets have lately needed.
func (r *Reach) Relays(now event.Tick) (relays int, known bool) {
	if r == nil || r.Legs == 0 || now.Sub(r.LegsAt) > Fresh {
		return 0, false
	}
	return r.Legs - 1, true
}

// Chance is that of one try's reaching the node. What became of our own packets
// weighs three times as much as what we overheard.
func (r *Reach) Chance(now event.Tick) Chance {
	switch {
	case r == nil || now.Sub(r.At) > Fresh:
		return 0
	case r.Delivery == 0:
		return r.heard()
	}
	return (r.heard() + 3*r.Delivery) / 4
}

// heard is the chance by signal and hops alone. An unknown way counts as two relays.
func (r *Reach) heard() Chance {
	chance := cmp.Or(r.Signal, assumed)
	for range cmp.Or(r.Legs, 3) - 1 {
		chance = chance * assumed / 100
	}
	return max(chance, leastChance)
}
