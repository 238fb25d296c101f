package field

import (
	"crypto/ed25519"
	"io"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// Counters is what a device keeps across restarts, besides its keys. A new
// device's is zero. Losing it costs one round trip, and never reuses a nonce.
type Counters struct {
	Epoch    uint32 `json:"epoch"`
	Received Window `json:"received"`
}

// A Device is a device's end of the protocol. It is not safe for concurrent use.
type Device struct {
	// Node is the id that the device is enrolled under. Without it, Open cannot
	// tell a packet for another device from a forged one.
	Node uint32

	gateway  GatewayKey
	pair     pair
	salt     uint32
	sent     Stamp
	began    time.Duration // the uptime of this epoch's first packet
	received Window
}

// NewDevice begins a new epoch. Call it at each start, with the last Counters
// that were saved. It needs no clock and no answer from the gateway.
func NewDevice(key PrivateKey, gateway GatewayKey, saved Counters, random io.Reader) (*Device, error) {
	shared, err := key.agree(gateway.agreeing())
	if err != nil {
		return nil, err
	}
	d := &Device{gateway: gateway, sent: Stamp{Epoch: saved.Epoch + 1}, received: saved.Received}
	if d.pair, err = newPair(shared, key.Public(), gateway); err != nil {
		return nil, err
	}
	if d.salt, err = drawSalt(random); err != nil {
		return nil, err
	}
	return d, nil
}

// Counters returns what to save. When Seal or Open has changed it, save it
// before sending the packet or acting on the message.
func (d *Device) Counters() Counters {
	return Counters{Epoch: d.sent.Epoch, Received: d.received}
}

// Seal makes a packet for the gateway. Uptime is any time that never runs back.
// Seal each try anew: the same packet twice is a replay.
func (d *Device) Seal(uptime time.Duration, m Message) ([]byte, error) {
	if d.sent.Sequence == 0 {
		d.began = uptime
	}
	if d.sent = d.sent.Next(uptime - d.began); d.sent.Sequence == 1 {
		d.began = uptime
	}
	return d.pair.seal(labelUp, d.sent, d.salt, m)
}

// Open reads a packet from the gateway, sealed or signed. If it is a NACK that
// finds this device behind, the device catches up, and the caller should send
// again what has had no ACK.
func (d *Device) Open(packet []byte) (Message, error) {
	e, err := Parse(packet)
	if err != nil {
		return Message{}, err
	}
	m, err := d.authenticate(e)
	if err != nil {
		return Message{}, err
	}
	if seen, ok := StaleAt(m); ok && d.sent.Before(seen) {
		d.sent = Stamp{Epoch: seen.Epoch + 1}
	}
	if !d.received.Accept(e.Stamp) {
		return Message{}, ErrReplayed
	}
	return m, nil
}

func (d *Device) authenticate(e Envelope) (Message, error) {
	if !e.Signed {
		if e.Destination == 0 || (d.Node != 0 && e.Destination != d.Node) {
			return Message{}, ErrElsewhere
		}
		return d.pair.open(labelDown, e)
	}
	end := len(e.body) - ed25519.SignatureSize
	if end < 0 || e.wire.GetType() != fieldpb.Type_SLOT_BEACON {
		return Message{}, ErrMalformed
	}
	payload, signature := e.body[:end], e.body[end:]
	if !ed25519.Verify(d.gateway.signing(), slices.Concat([]byte(labelBroadcast), e.head, payload), signature) {
		return Message{}, ErrForged
	}
	return e.message(payload), nil
}

// Stale is the message to send after ErrReplayed, at most once a minute. It
// lets a gateway that was restored from a backup catch up.
func (d *Device) Stale() Message {
	m, _ := NewMessage(fieldpb.Type_NACK, fieldpb.Priority_HIGH, d.received.Stale()) // three numbers always fit
	return m
}
