package airtime

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// What the firmware does, which no policy can change.
const (
	firmwareTries = 3
	leastRetryGap = 4500 * time.Millisecond // besides twice the frame's time on air
	requestFrame  = 130                     // bytes; a key request carries our own names and key
	askFrame      = 40                      // a request that carries nothing
	answerFrame   = 70                      // a position or a route
)

// A Packet is as much of one as decides its cost.
type Packet struct {
	Kind      hal.PacketKind
	Bytes     int // of text or data
	Broadcast bool
	Relays    int
}

// A Cost is the airtime that a packet takes.
type Cost struct {
	Frame   time.Duration // one transmission
	Channel time.Duration // expected of all radios together: retries, relays and ACKs
	Own     time.Duration // the most that our radio can transmit for it
}

// CostOf works out a packet's cost, given the part of packets that are repeated.
func CostOf(modem lora.Modem, p Packet, retries policy.Share) Cost {
	var out, back, last time.Duration
	switch {
	case p.Kind == hal.RestoreKey:
		return Cost{}
	case p.Kind == hal.SendData: // sent once, and not acknowledged by the firmware
		out = modem.Airtime(lora.DataFrame(p.Bytes, false))
		return Cost{Frame: out, Channel: time.Duration(p.Relays+1) * out, Own: out}
	case p.Kind == hal.RequestKey:
		out = modem.Airtime(requestFrame)
		back = out
	case p.Kind != hal.SendText:
		out, back = modem.Airtime(askFrame), modem.Airtime(answerFrame)
	case p.Broadcast:
		out = modem.Airtime(lora.TextFrame(p.Bytes, false))
	default:
		out, back = modem.Airtime(lora.TextFrame(p.Bytes, true)), modem.Airtime(lora.AckFrame)
		last = back // we acknowledge the ACK
	}
	leg := out + retries.Of(out) + back
	return Cost{
		Frame:   out,
		Channel: time.Duration(p.Relays+1)*leg + last,
		Own:     firmwareTries * (out + last),
	}
}

// ownWithin is the most that a radio can have transmitted for a packet whose
// retries stopped after some time.
func ownWithin(c Cost, elapsed time.Duration) time.Duration {
	tries := min(firmwareTries, 1+int64(elapsed/(2*c.Frame+leastRetryGap)))
	return c.Own - time.Duration(firmwareTries-tries)*c.Frame
}
