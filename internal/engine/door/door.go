// Package door opens field devices' packets on their way to dispatch, and seals
// dispatch's on their way out, so that no secret and no randomness is in Step.
// It has no clock, store or goroutine, and decides nothing that must be saved:
// the list of devices and every counter are in dispatch's state.
package door

import (
	"cmp"
	"crypto/ed25519"
	"io"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A Door lasts for one run of a gateway. It is not safe for concurrent use.
type Door struct {
	keys     *field.Gateway
	refusals map[complaint]*ration
	echoes   echoes
}

// New readies a door. Each run must draw from a random source anew.
func New(identity ed25519.PrivateKey, random io.Reader) (*Door, error) {
	keys, err := field.NewGateway(identity, random)
	if err != nil {
		return nil, err
	}
	return &Door{keys: keys, refusals: map[complaint]*ration{}}, nil
}

// Key returns what devices know the gateway by.
func (d *Door) Key() field.GatewayKey { return d.keys.Key() }

// Open returns the input that a packet makes, which must be stepped before the
// next is opened. It is nil for a packet that is not for a gateway, and for a
// refusal past the policy's rate. A chunk of media is kept out of the input,
// and so out of the log.
func (d *Door) Open(state *dispatch.State, p *policy.Policy, now event.Tick, data hal.Data) (*event.Field, *fieldpb.Chunk) {
	envelope, err := field.Parse(data.Payload)
	if err != nil {
		return d.refuse(p, now, &event.Field{Header: data.Header}, event.Malformed), nil
	}
	if envelope.Signed || envelope.Destination != 0 || d.echoes.has(data, now) {
		return nil, nil
	}
	f := &event.Field{Header: data.Header, Stamp: envelope.Stamp}
	if f.From = cmp.Or(hal.NodeID(envelope.Source), data.From); f.From != data.From {
		f.Carrier = data.From
	}
	if why := d.unseal(state.Device(f.From), envelope, f); why != "" {
		return d.refuse(p, now, f, why), nil
	}
	d.echoes.add(data, now, state)
	if f.Type != fieldpb.Type_DATA_CHUNK {
		return f, nil
	}
	chunk := &fieldpb.Chunk{}
	if proto.Unmarshal(f.Payload, chunk) != nil {
		chunk = nil
	}
	f.Payload = nil
	return f, chunk
}

// unseal fills in what an authentic packet says.
func (d *Door) unseal(device *dispatch.Device, envelope field.Envelope, f *event.Field) event.Rejection {
	if device == nil {
		return event.NotEnrolled
	}
	m, err := d.keys.Open(field.PublicKey(device.Key), envelope)
	if err != nil {
		return event.Forged
	}
	f.Type, f.Priority = m.Type, m.Priority
	switch {
	case device.Revoked:
		return event.Revoked
	case device.Received.Fresh(envelope.Stamp):
		f.Payload = m.Payload
		return ""
	case m.Type == fieldpb.Type_NACK: // see field.StaleAt
		f.Payload = m.Payload
	}
	return event.Replayed
}

// Seal gives a packet for field devices its payload, once Step has had the
// event.Sending for it. Other packets pass as they are. One that cannot be
// sealed is left empty, and the radio refuses it.
func (d *Door) Seal(state *dispatch.State, packet hal.Packet, m *event.Message) hal.Packet {
	if m.Data == nil {
		return packet
	}
	plain := field.Message{Type: m.Data.Type, Priority: m.Data.Priority, Hops: uint8(packet.HopLimit), Payload: m.Data.Payload}
	if m.Data.Until != 0 {
		plain.TTL = max(1, m.Data.Until.Sub(state.Clock().At))
	}
	if m.For == hal.Broadcast {
		packet.Payload, _ = d.keys.Sign(m.Data.Stamp, plain)
	} else if device := state.Device(m.For); device != nil {
		plain.Destination = uint32(m.For)
		packet.Payload, _ = d.keys.Seal(field.PublicKey(device.Key), m.Data.Stamp, plain)
	}
	return packet
}
