// Package field is the protocol between a Tocsin gateway and its field devices:
// sensors, trackers and responders' kits. It turns messages into packets for a
// Meshtastic node and back, and does no I/O and reads no clock.
//
// A device needs a [Device], and the payloads in package fieldpb. The format is
// in docs/field-protocol.md. Gateway, Envelope, Parse, StaleAt and Unbatch are the
// gateway's end, against which a device can be tested.
package field

import (
	"errors"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// Port is the Meshtastic private port that carries the protocol.
	Port = 404
	// MaxPacket is the most that Meshtastic carries on that port in a channel broadcast.
	MaxPacket = 231
	// MaxPayload always fits a sealed packet.
	MaxPayload = 181
)

// Why a packet is not made, or not accepted.
var (
	ErrTooLarge  = errors.New("the message does not fit one packet")
	ErrMalformed = errors.New("the packet is not an envelope")
	ErrElsewhere = errors.New("the packet is for someone else")
	ErrForged    = errors.New("the packet is forged or altered")
	ErrReplayed  = errors.New("the packet has been seen before, or is too old")
)

// A Message is what one packet says.
type Message struct {
	Type     fieldpb.Type
	Priority fieldpb.Priority // of a received message, never unset or unknown
	// Source and Destination are node ids. A device leaves both zero, which takes no
	// room: it is the sender in Meshtastic's header, and writes to the gateway.
	Source, Destination uint32
	Hops                uint8         // the most relays; zero is the radio's setting
	TTL                 time.Duration // how much longer it is worth acting on; zero is no limit
	Payload             []byte        // the type's message from fieldpb, marshalled
}

// NewMessage marshals a payload.
func NewMessage(t fieldpb.Type, priority fieldpb.Priority, payload proto.Message) (Message, error) {
	raw, err := proto.MarshalOptions{Deterministic: true}.Marshal(payload)
	if err != nil {
		return Message{}, fmt.Errorf("encoding a %s: %w", t, err)
	}
	if len(raw) > MaxPayload {
		return Message{}, fmt.Errorf("%w: shorten it by %d bytes", ErrTooLarge, len(raw)-MaxPayload)
	}
	return Message{Type: t, Priority: priority, Payload: raw}, nil
}

// known reads a priority that is unset, or from a later version, as the lowest.
func known(p fieldpb.Priority) fieldpb.Priority {
	if p < fieldpb.Priority_LOW || p > fieldpb.Priority_CRITICAL {
		return fieldpb.Priority_LOW
	}
	return p
}
