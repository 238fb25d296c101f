package door

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"sync"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const scout hal.NodeID = 7

type rig struct {
	t      *testing.T
	door   *Door
	policy *policy.Policy
	state  dispatch.State
	device *field.Device
	now    event.Tick
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var town = sync.OnceValue(func() *policy.Policy {
	p, _ := policy.Compile(policy.Revision{Defaults: policy.Defaults(), Files: []policy.File{{Name: "town.hcl", Data: []byte(`town "T" {}`)}}})
	return p
})

func newRig(t *testing.T, radios ...string) *rig {
	r := &rig{t: t, policy: town(), door: must(New(ed25519.NewKeyFromSeed(make([]byte, 32)), rand.Reader))}
	key := field.PrivateKey{1: 1}
	r.device = must(field.NewDevice(key, r.door.Key(), field.Counters{}, rand.Reader))
	r.step(event.Input{Start: &event.Start{Radios: radios}})
	r.step(event.Input{Order: &event.Order{Verb: event.OrderEnrol, Node: scout, Key: hal.Key(key.Public())}})
	return r
}

func (r *rig) step(in event.Input) {
	in.At = r.now
	dispatch.Step(&r.state, r.policy, in)
}

func (r *rig) seal(t fieldpb.Type, payload proto.Message) []byte {
	return must(r.device.Seal(0, must(field.NewMessage(t, fieldpb.Priority_HIGH, payload))))
}

func (r *rig) knock(from hal.NodeID, packet []byte) (*event.Field, *fieldpb.Chunk) {
	f, chunk := r.door.Open(&r.state, r.policy, r.now, hal.Data{Header: hal.Header{From: from, ID: 1}, Payload: packet})
	if f != nil {
		r.step(event.Input{Field: f})
	}
	return f, chunk
}

func TestAFloodIsCountedAndNotLogged(t *testing.T) {
	r := newRig(t, "a")
	packet := r.seal(fieldpb.Type_HEARTBEAT, &fieldpb.Heartbeat{})
	var recorded, counted int
	for i := range 3600 {
		r.now = event.Tick(time.Duration(i) * time.Second)
		if f, _ := r.knock(0x1000+hal.NodeID(i), packet); f != nil {
			recorded, counted = recorded+1, counted+1+f.Unrecorded
		}
	}
	if recorded != 59 || counted != 3481 || len(r.door.refusals) != 1 { // the last 119 await the next record
		t.Errorf("%d recorded, %d counted, %d rations", recorded, counted, len(r.door.refusals))
	}
	if f, _ := r.knock(scout, packet); f == nil || f.Refused != "" {
		t.Errorf("the flood shut out a good packet: %+v", f)
	}
	if f, _ := r.knock(scout, packet); f == nil || f.Refused != event.Replayed || f.Payload != nil {
		t.Errorf("the flood hid a replay: %+v", f)
	}
}

func TestWhatASecondRadioHearsTooIsNoReplay(t *testing.T) {
	r := newRig(t, "a", "b")
	packet := r.seal(fieldpb.Type_HEARTBEAT, &fieldpb.Heartbeat{})
	first, _ := r.knock(scout, packet)
	second, _ := r.knock(scout, packet)
	third, _ := r.knock(scout, packet)
	if first.Refused != "" || second != nil || third.Refused != event.Replayed {
		t.Errorf("%+v, %+v, %+v", first, second, third)
	}
}

func TestAChunkStaysOutOfTheInputAndComesOnce(t *testing.T) {
	r := newRig(t, "a")
	packet := r.seal(fieldpb.Type_DATA_CHUNK, &fieldpb.Chunk{Data: []byte("photo")})
	if f, chunk := r.knock(scout, packet); f.Payload != nil || string(chunk.GetData()) != "photo" {
		t.Errorf("%+v, %v", f, chunk)
	}
	if f, chunk := r.knock(scout, packet); f.Payload != nil || chunk != nil {
		t.Errorf("replayed: %+v, %v", f, chunk)
	}
}

func TestAPacketCarriedByAnotherNodeIsStillTheDevices(t *testing.T) {
	r := newRig(t, "a")
	packet := must(r.device.Seal(0, field.Message{Type: fieldpb.Type_HEARTBEAT, Source: uint32(scout)}))
	if f, _ := r.knock(9, packet); f.Refused != "" || f.From != scout || f.Carrier != 9 {
		t.Errorf("%+v", f)
	}
}

func TestADeviceWithANewRadioKeepsItsReplayWindow(t *testing.T) {
	r := newRig(t, "a")
	packet, key := r.seal(fieldpb.Type_HEARTBEAT, &fieldpb.Heartbeat{}), r.state.Device(scout).Key
	r.knock(scout, packet)
	r.step(event.Input{Order: &event.Order{Verb: event.OrderRevoke, Node: scout}})
	r.step(event.Input{Order: &event.Order{Verb: event.OrderEnrol, Node: 9, Key: key}})
	old, _ := r.knock(9, packet)
	fresh, _ := r.knock(9, r.seal(fieldpb.Type_HEARTBEAT, &fieldpb.Heartbeat{}))
	if old.Refused != event.Replayed || fresh.Refused != "" {
		t.Errorf("%+v, %+v", old, fresh)
	}
}

func TestTheGatewaysKeysChangeAfterADayAndItsPacketsAreCharged(t *testing.T) {
	r := newRig(t, "a")
	r.step(event.FromRadio("a", hal.Connected{Self: 1}))
	var epochs []uint32
	for _, uptime := range []time.Duration{0, 23 * time.Hour, 24 * time.Hour} {
		r.now = event.Tick(uptime)
		r.knock(scout, r.seal(fieldpb.Type_ROUTE_REQUEST, &fieldpb.RouteRequest{}))
		var m *event.Message
		for queued := range r.state.Outbox() {
			if queued.Data != nil && queued.Data.Type == fieldpb.Type_ROUTE_REPLY {
				m = queued
			}
		}
		r.step(event.Input{Radio: "a", Sending: &event.Sending{Message: m.ID}})
		packet := r.door.Seal(&r.state, r.state.Packet(r.policy, m, 0), m)
		must(r.device.Open(packet.Payload))
		epochs = append(epochs, must(field.Parse(packet.Payload)).Stamp.Epoch)

		if c := m.Parts[0].Charge; c == nil || c.Class != "warning" || c.Frame < 600*time.Millisecond || c.Frame > 800*time.Millisecond {
			t.Errorf("a packet of %d bytes on LongFast is charged %+v", len(packet.Payload), c)
		}
		if f, _ := r.knock(1, packet.Payload); f != nil {
			t.Errorf("a gateway's own packet is taken for a device's: %+v", f)
		}
	}
	if epochs[1] != epochs[0] || epochs[2] != epochs[0]+1 {
		t.Errorf("epochs %v", epochs)
	}
}

// FuzzOpen holds that only a device's own packets get in, and none twice.
func FuzzOpen(f *testing.F) {
	f.Add([]byte{}, []byte("photo"), uint8(fieldpb.Type_DATA_CHUNK))
	f.Add([]byte{0, 0, 1}, []byte{}, uint8(fieldpb.Type_HEARTBEAT))
	f.Fuzz(func(t *testing.T, flips, payload []byte, kind uint8) {
		r := newRig(t, "a")
		if in, _ := r.knock(scout, payload); in != nil && in.Refused == "" {
			t.Fatalf("an unsealed packet came to %+v", in)
		}
		packet, err := r.device.Seal(0, field.Message{Type: fieldpb.Type(kind), Payload: payload})
		if err != nil {
			return
		}
		altered := bytes.Clone(packet)
		for i, flip := range flips {
			altered[i%len(altered)] ^= flip
		}
		if in, _ := r.knock(scout, altered); in != nil && in.Refused == "" && !bytes.Equal(altered, packet) {
			t.Fatalf("an altered packet came to %+v", in)
		}
		r.knock(scout, packet)
		if in, _ := r.knock(scout, packet); in != nil && in.Refused == "" {
			t.Errorf("a replay came to %+v", in)
		}
	})
}
