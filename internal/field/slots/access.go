package slots

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A Priority decides which slots a packet may take. Lower values are more urgent.
type Priority int

// The priorities. An unset one is Normal.
const (
	Critical Priority = iota - 2 // the tail of the next slot, whoever holds it
	High                         // its own slot, a second one or a shared one
	Normal                       // its own slot or a second one
	Low                          // its own slot, which congestion makes rarer
	Bulk                         // its own slot, and idle ones
)

// Access tells a device when it may send. Times are on the device's own monotonic
// clock. Schedule is the real one; the simulator has others to compare it with.
type Access interface {
	// Tune takes the radio's settings, each time that it connects.
	Tune(hal.Connected)
	// Seat takes the seat that the gateway gave. Seats count from 1; 0 is none.
	Seat(seat int)
	// Hear takes an authentic, fresh beacon that came in a payload of some size.
	Hear(now time.Duration, b *fieldpb.SlotBeacon, payloadBytes int, came hal.Header)
	// Wait is how long until one packet may be sent, or 0 for now. It changes nothing.
	Wait(now time.Duration, p Priority) time.Duration
	// Sent notes a packet that was handed to the radio.
	Sent(now time.Duration, p Priority, payloadBytes int)
	// Missed reports whether the gateway has said that it did not hear the last Low
	// packet. A Normal one may then take its place.
	Missed() bool
	// Backoff is how long to await an answer to a packet that has been sent so many times.
	Backoff(p Priority, tries int) time.Duration
	// HopLimit is how many relays a packet may take that has been sent so many times before.
	HopLimit(p Priority, tries int) int
}
