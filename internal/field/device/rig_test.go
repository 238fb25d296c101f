package device

import (
	"crypto/ed25519"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const scout hal.NodeID = 0x5c0071a1

var (
	barn = hal.Fix{Lat: 40.2835, Lon: -74.7285, Uncertainty: 8}
	sos  = Safety{Status: fieldpb.Heartbeat_SOS}
)

// A rig is a device on a fake clock, and a gateway that says only what the test tells it to.
type rig struct {
	*Device
	t      *testing.T
	now    time.Duration
	config Config
	clock  hal.Reading

	gateway *field.Gateway
	stamp   field.Stamp
	window  field.Window
	// answer, if set, is called with each packet that the gateway gets.
	answer func(heard)
}

// A heard is a packet as the gateway opened it.
type heard struct {
	field.Message
	At    time.Duration
	Stamp field.Stamp
}

func newRig(t *testing.T, c Config) *rig {
	c.Random = rand.NewChaCha8([32]byte{7})
	r := &rig{t: t, stamp: field.Stamp{Epoch: 1}, clock: hal.Reading{Boot: "first"}}
	var err error
	r.gateway, err = field.NewGateway(ed25519.NewKeyFromSeed(make([]byte, 32)), c.Random)
	r.must(err)
	c.Key, c.Gateway, c.Clock = field.PrivateKey{1, 2, 3}, r.gateway.Key(), r
	if c.Store == nil {
		c.Store = NewMemory()
	}
	r.config = c
	r.restart()
	return r
}

// Read implements hal.Clock.
func (r *rig) Read() hal.Reading {
	reading := r.clock
	reading.Uptime, reading.Wall = r.now, reading.Wall.Add(r.now)
	return reading
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) id(id ID, err error) ID {
	r.t.Helper()
	r.must(err)
	return id
}

func (r *rig) restart() {
	var err error
	r.Device, err = Open(r.config, r.now)
	r.must(err)
	r.must(r.Hear(r.now, hal.Connected{Self: scout, Preset: "short_fast", Region: "US", HopLimit: 3}))
}

// reboot restarts the machine too, after it has been off for a time.
func (r *rig) reboot(off time.Duration) {
	r.clock.Wall, r.clock.Boot, r.now = r.clock.Wall.Add(r.now+off), r.clock.Boot+"'", 0
	r.restart()
}

// run lets time pass, and returns what the gateway got.
func (r *rig) run(d time.Duration) (got []heard) {
	r.t.Helper()
	end := r.now + d
	for {
		at, ok := r.Wake(r.now)
		if !ok || at > end {
			r.now = end
			return got
		}
		r.now = at
		if t, ok, _ := r.Next(r.now); ok {
			_ = r.Hear(r.now, hal.Receipt{Ref: t.Ref, Stage: hal.Sent}) // a failing store has its own test
			got = append(got, r.open(t))
		} else if again, _ := r.Wake(r.now); again == at {
			r.t.Fatalf("it woke at %v with nothing to send", at)
		}
	}
}

func (r *rig) open(t Transmission) heard {
	envelope, err := field.Parse(t.Payload)
	r.must(err)
	m, err := r.gateway.Open(r.config.Key.Public(), envelope)
	r.must(err)
	h := heard{m, r.now, envelope.Stamp}
	if !r.window.Accept(h.Stamp) {
		r.say(fieldpb.Type_NACK, r.window.Stale())
		return heard{Message: field.Message{Type: fieldpb.Type_TYPE_UNSET}}
	}
	if r.answer != nil {
		r.answer(h)
	}
	return h
}

// say sends the device a message, and returns the packet.
func (r *rig) say(kind fieldpb.Type, body proto.Message) hal.Data {
	m, err := field.NewMessage(kind, fieldpb.Priority_HIGH, body)
	r.must(err)
	r.stamp.Sequence++
	m.Destination = uint32(scout)
	payload, err := r.gateway.Seal(r.config.Key.Public(), r.stamp, m)
	r.must(err)
	data := hal.Data{Port: hal.PortField, Payload: payload}
	_ = r.Hear(r.now, data) // as in run
	return data
}

func (r *rig) acknowledge(id ID, stage fieldpb.Ack_Stage) {
	r.say(fieldpb.Type_ACK, &fieldpb.Ack{Id: uint32(id), Stage: stage, Incident: 4})
}

func (r *rig) itemOf(id ID) Item {
	r.t.Helper()
	item, ok := r.Status(r.now).Item(id)
	if !ok {
		r.t.Fatalf("%s is not in the outbox", id)
	}
	return item
}

func body[T any, P interface {
	*T
	proto.Message
}](r *rig, h heard) P {
	payload := P(new(T))
	r.must(proto.Unmarshal(h.Payload, payload))
	return payload
}

func types(packets []heard) (kinds []fieldpb.Type) {
	for _, h := range packets {
		kinds = append(kinds, h.Type)
	}
	return kinds
}

func same[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got, protocmp.Transform()); diff != "" {
		t.Fatalf("-want +got:\n%s", diff)
	}
}
