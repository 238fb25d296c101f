package linkmap

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// MaxDeadline bounds what a forged hop count can cost.
const MaxDeadline = 5 * time.Minute

// The firmware's timing.
const (
	firmwareTries = 3
	retryPause    = 4500 * time.Millisecond
	retrySlots    = 48
	relaySlots    = 16 + 128 // a relay's mean wait in the widest contention window
)

// Deadline is how long an ACK may take for a frame of so many bytes, on a channel
// that is busy for some percent of the time. It lets the firmware finish its own
// tries, and the last of them go there and back.
func Deadline(m lora.Modem, frame, relays, busy int) time.Duration {
	const (
		mostBusy = 60 // beyond it, waiting longer helps less than trying again
		slack    = 2 * time.Second
	)
	busy = max(0, min(busy, mostBusy))
	text, ack := m.Airtime(frame), m.Airtime(lora.AckFrame)
	window := 1 << (3 + 5*busy/100)
	retry := 2*text + time.Duration(window+retrySlots)*m.Slot() + retryPause
	roundTrip := time.Duration(relays+1)*(text+ack) + time.Duration(2*relays*relaySlots)*m.Slot()

	// Others' frames hold up each timer and each relay.
	wait := ((firmwareTries-1)*retry + max(retry, roundTrip)) * 100 / time.Duration(100-busy)
	return min((wait + slack).Round(time.Second), MaxDeadline)
}
