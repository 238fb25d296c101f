package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An Offer is a radio that is free for a packet.
type Offer struct {
	Radio string
	Now   event.Tick
	Wait  func(hal.PacketKind) time.Duration // the radio's own pacing
	// InputsWaiting holds routine texts back: one of those inputs may be a call,
	// and its page should have the turn.
	InputsWaiting bool
}

// Next chooses what a radio should send now, or says how long until there may be
// something. It changes nothing: the caller steps an event.Sending.
func (s *State) Next(_ *policy.Policy, offer Offer) (airtime.Turn, time.Duration) {
	mine := func(yield func(*event.Message) bool) {
		for m := range s.Outbox() {
			held := offer.InputsWaiting && m.Priority == event.Routine
			if !held && s.RadioFor(m) == offer.Radio && !yield(m) {
				return
			}
		}
	}
	return airtime.Next(mine, offer.Now, offer.Wait)
}
