package field

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// The numbers of the envelope's two kinds of body.
const (
	sealedField protowire.Number = 14
	signedField protowire.Number = 15
)

// An Envelope is a packet that has been parsed and is not yet known to be authentic.
type Envelope struct {
	Source      uint32 // zero for the sender in Meshtastic's header
	Destination uint32 // zero for the gateway or, if Signed, for all
	Signed      bool
	Stamp       Stamp

	wire *fieldpb.Envelope
	head []byte // all of the packet that is before body
	body []byte
}

// Parse reads a packet far enough to say whose key should open it.
func Parse(packet []byte) (Envelope, error) {
	wire := &fieldpb.Envelope{}
	if len(packet) > MaxPacket || proto.Unmarshal(packet, wire) != nil {
		return Envelope{}, ErrMalformed
	}
	body := wire.GetSealed()
	if body == nil {
		body = wire.GetSigned()
	}
	head, last := bytes.CutSuffix(packet, body)
	if !last || len(body) < tagSize || wire.GetEpoch() == 0 || wire.GetSequence() == 0 {
		return Envelope{}, ErrMalformed
	}
	stamp := Stamp{Epoch: wire.GetEpoch(), Sequence: wire.GetSequence()}
	return Envelope{
		Source: wire.GetSource(), Destination: wire.GetDestination(), Signed: wire.GetSigned() != nil, Stamp: stamp,
		wire: wire, head: head, body: body,
	}, nil
}

func (e Envelope) message(payload []byte) Message {
	return Message{
		Type:        e.wire.GetType(),
		Priority:    known(e.wire.GetPriority()),
		Source:      e.Source,
		Destination: e.Destination,
		Hops:        uint8(min(e.wire.GetHops(), math.MaxUint8)),
		TTL:         time.Duration(e.wire.GetTtlS()) * time.Second,
		Payload:     payload,
	}
}

// head writes an envelope up to the content of its body, which will be the payload and a proof.
func head(m Message, stamp Stamp, salt uint32, body protowire.Number, proofSize int) ([]byte, error) {
	if m.Priority == fieldpb.Priority_LOW {
		m.Priority = fieldpb.Priority_UNSET // which reads the same, and takes no room
	}
	packet, err := proto.Marshal(&fieldpb.Envelope{
		Source:      m.Source,
		Destination: m.Destination,
		Sequence:    stamp.Sequence,
		Type:        m.Type,
		Priority:    m.Priority,
		Hops:        uint32(min(m.Hops, maxHops)),
		TtlS:        uint32(min(max(0, math.Ceil(m.TTL.Seconds())), math.MaxUint16)),
		Epoch:       stamp.Epoch,
		Salt:        salt,
	})
	if err != nil {
		return nil, err
	}
	size := len(m.Payload) + proofSize
	packet = protowire.AppendTag(packet, body, protowire.BytesType)
	packet = protowire.AppendVarint(packet, uint64(size))
	if over := len(packet) + size - MaxPacket; over > 0 {
		return nil, fmt.Errorf("%w: shorten it by %d bytes", ErrTooLarge, over)
	}
	return packet, nil
}

// maxHops is the most that Meshtastic's header can say.
const maxHops = 7
