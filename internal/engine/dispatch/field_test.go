package dispatch_test

import (
	"crypto/ed25519"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/door"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A kit is the transcripts' field devices and the gateway's door, with real keys.
type kit struct {
	random  *rand.ChaCha8
	door    *door.Door
	doorOf  *dispatch.State // each run has a door of its own
	devices map[hal.NodeID]*field.Device
	packet  []byte // the last that a device sent
	command uint32 // the id of the last that one got
}

var payloads = map[fieldpb.Type]proto.Message{
	fieldpb.Type_HEARTBEAT: &fieldpb.Heartbeat{}, fieldpb.Type_INCIDENT: &fieldpb.Incident{}, fieldpb.Type_LOCATION: &fieldpb.Location{},
	fieldpb.Type_ACK: &fieldpb.Ack{}, fieldpb.Type_NACK: &fieldpb.Nack{}, fieldpb.Type_COMMAND: &fieldpb.Command{},
	fieldpb.Type_ROUTE_REQUEST: &fieldpb.RouteRequest{}, fieldpb.Type_ROUTE_REPLY: &fieldpb.RouteReply{},
	fieldpb.Type_STREAM_RESERVATION: &fieldpb.StreamReservation{},
}

func privateKeyOf(id hal.NodeID) field.PrivateKey {
	return field.PrivateKey{1: byte(id), 2: byte(id >> 8)}
}

func (p *player) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *player) door() *door.Door {
	k := &p.kit
	if k.random == nil {
		k.random, k.devices = rand.NewChaCha8([32]byte{}), map[hal.NodeID]*field.Device{}
	}
	if k.doorOf != p.state {
		d, err := door.New(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), k.random)
		p.must(err)
		k.door, k.doorOf = d, p.state
	}
	return k.door
}

func (p *player) newDevice(key field.PrivateKey) *field.Device {
	gatewayKey := p.door().Key()
	d, err := field.NewDevice(key, gatewayKey, field.Counters{}, p.kit.random)
	p.must(err)
	return d
}

func (p *player) field(args []string) {
	id, k := p.id(args[1]), &p.kit
	if p.door(); k.devices[id] == nil {
		k.devices[id] = p.newDevice(privateKeyOf(id))
	}
	if args[0] == "enrol" {
		p.step(event.Input{Order: &event.Order{Verb: event.OrderEnrol, By: "desk", Node: id, Key: hal.Key(privateKeyOf(id).Public())}})
		return
	}
	switch args[2] {
	case "replayed":
		p.knock(id, k.packet)
	case "altered":
		altered := slices.Clone(k.packet)
		altered[len(altered)-1] ^= 1
		p.knock(id, altered)
	case "forged":
		p.knock(id, p.seal(p.newDevice(field.PrivateKey{1: 0xff}), fieldpb.Type_INCIDENT, fieldpb.Priority_CRITICAL, &fieldpb.Incident{Id: 9}))
	case "forgets":
		k.devices[id] = p.newDevice(privateKeyOf(id))
	case "acks":
		p.knock(id, p.seal(k.devices[id], fieldpb.Type_ACK, fieldpb.Priority_MEDIUM, &fieldpb.Ack{Id: k.command}))
	case "shown":
		for _, d := range (report.View{State: p.state, Policy: p.policy, Now: p.now}).Devices() {
			if d.Slot = 0; d.Node == id {
				encoded, _ := json.Marshal(d)
				p.printf("= %s", encoded)
			}
		}
	default:
		t := fieldpb.Type(fieldpb.Type_value[args[2]])
		payload := proto.Clone(payloads[t])
		p.must(prototext.Unmarshal([]byte(strings.Join(args[4:], " ")), payload))
		k.packet = p.seal(k.devices[id], t, fieldpb.Priority(fieldpb.Priority_value[args[3]]), payload)
		p.knock(id, k.packet)
	}
}

func (p *player) seal(d *field.Device, t fieldpb.Type, priority fieldpb.Priority, payload proto.Message) []byte {
	m, err := field.NewMessage(t, priority, payload)
	p.must(err)
	packet, err := d.Seal(time.Duration(p.now), m)
	p.must(err)
	return packet
}

func (p *player) knock(from hal.NodeID, packet []byte) {
	data := hal.Data{Header: p.header(from), Port: field.Port, Payload: packet}
	data.Hops = new(0)
	if f, _ := p.door().Open(p.state, p.policy, p.now, data); f != nil {
		p.step(event.Input{Radio: "radio", Field: f})
	}
}

// showData prints what the device reads in a packet. Slots and media have tests of their own.
func (p *player) showData(m *event.Message, packet hal.Packet) {
	if payloads[m.Data.Type] == nil {
		return
	}
	sealed := p.door().Seal(p.state, packet, m)
	got, err := p.kit.devices[m.For].Open(sealed.Payload)
	if err != nil {
		p.printf("→ %s cannot accept it: %v", nameOf(m.For), err)
		return
	}
	payload := proto.Clone(payloads[got.Type])
	p.must(proto.Unmarshal(got.Payload, payload))
	if c, ok := payload.(*fieldpb.Command); ok {
		p.kit.command, c.Id = c.GetId(), 0
	}
	p.printf("→ %s: %s %s", nameOf(m.For), got.Type, strings.Join(strings.Fields(prototext.MarshalOptions{}.Format(payload)), " "))
}

// FuzzDevicePayload gives Step whatever a faulty or stolen device can seal.
func FuzzDevicePayload(f *testing.F) {
	for t, payload := range map[fieldpb.Type]proto.Message{
		fieldpb.Type_INCIDENT:           &fieldpb.Incident{Id: 1, Kind: "fire", Position: field.At(40, -74), AgeS: 1<<32 - 1},
		fieldpb.Type_HEARTBEAT:          &fieldpb.Heartbeat{Status: fieldpb.Heartbeat_SOS, Fall: true, IdleS: new(uint32(1<<32 - 1))},
		fieldpb.Type_LOCATION:           &fieldpb.Location{KeyFrame: field.At(40, -74), Steps: []int32{1, 2, 3}},
		fieldpb.Type_STREAM_RESERVATION: &fieldpb.StreamReservation{Bytes: 40, EveryS: 1<<32 - 1, ForS: 60},
		fieldpb.Type_NACK:               &fieldpb.Nack{Reason: fieldpb.Nack_STALE, Epoch: 1<<32 - 1},
	} {
		raw, _ := proto.Marshal(payload)
		f.Add(int32(t), raw)
	}
	rules := compile(f, town)
	f.Fuzz(func(t *testing.T, kind int32, payload []byte) {
		r := newRig(t, rules)
		r.boot(false)
		r.step(event.Input{Order: &event.Order{Verb: event.OrderEnrol, Node: 7, Key: hal.Key(privateKeyOf(7).Public())}})
		for sequence := range uint32(2) {
			in := &event.Field{Header: r.header(7), Stamp: field.Stamp{Epoch: 1, Sequence: sequence + 1}, Type: fieldpb.Type(kind)}
			in.Payload = payload[:min(len(payload), field.MaxPacket)]
			r.step(event.Input{Radio: "radio", Field: in})
		}
		if open := slices.Collect(r.state.Incidents()); len(open) > 1 || r.state.Clock().Sealing.Epoch > 2000 {
			t.Errorf("%d incidents, epoch %d", len(open), r.state.Clock().Sealing.Epoch)
		}
		r.boot(false)
	})
}
