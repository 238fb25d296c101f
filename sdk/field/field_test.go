package field_test

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"math"
	mathrand "math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const node = 0x11223344

var (
	identity  = ed25519.NewKeyFromSeed(bytes.Repeat([]byte{0x47}, 32))
	deviceKey = field.PrivateKey(bytes.Repeat([]byte{0x44}, 32))
	hello     = field.Message{Type: fieldpb.Type_INCIDENT, Priority: fieldpb.Priority_HIGH, Payload: []byte("barn alight")}
	answer    = field.Message{Type: fieldpb.Type_ACK, Destination: node, Payload: []byte("stored")}
	beacon    = field.Message{Type: fieldpb.Type_SLOT_BEACON, Payload: []byte("noon")}
)

func newGateway() *field.Gateway { return must(field.NewGateway(identity, rand.Reader)) }

func newDevice(saved field.Counters) *field.Device {
	d := must(field.NewDevice(deviceKey, newGateway().Key(), saved, rand.Reader))
	d.Node = node
	return d
}

func stamp(epoch, sequence uint32) field.Stamp { return field.Stamp{Epoch: epoch, Sequence: sequence} }

func stampOf(packet []byte) field.Stamp { return must(field.Parse(packet)).Stamp }

func openUp(g *field.Gateway, packet []byte) (field.Message, error) {
	e, err := field.Parse(packet)
	if err != nil {
		return field.Message{}, err
	}
	return g.Open(deviceKey.Public(), e)
}

func TestNoChangeToAPacketGoesUnnoticed(t *testing.T) {
	g, d := newGateway(), newDevice(field.Counters{})
	up := func(packet []byte) (field.Message, error) { return openUp(g, packet) }
	for name, c := range map[string]struct {
		packet []byte
		open   func([]byte) (field.Message, error)
	}{
		"up":     {must(d.Seal(0, hello)), up},
		"down":   {must(g.Seal(deviceKey.Public(), stamp(1, 1), answer)), d.Open},
		"signed": {must(g.Sign(stamp(1, 2), beacon)), d.Open},
	} {
		changed := [][]byte{append(slices.Clone(c.packet), 0x28, 4), append([]byte{0x50, 1}, c.packet...)}
		for bit := range 8 * len(c.packet) {
			flipped := slices.Clone(c.packet)
			flipped[bit/8] ^= 1 << (bit % 8)
			changed = append(changed, flipped, c.packet[:bit/8])
		}
		for _, packet := range changed {
			if _, err := c.open(packet); err == nil {
				t.Errorf("%s: %x passes for %x", name, packet, c.packet)
			}
		}
		if _, err := c.open(c.packet); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestADeviceCanPassForNobodyElse(t *testing.T) {
	g, d := newGateway(), newDevice(field.Counters{})
	if _, err := d.Open(must(d.Seal(0, answer))); !errors.Is(err, field.ErrForged) {
		t.Errorf("its own packet, sent back: %v", err)
	}
	other := must(field.NewDevice(field.PrivateKey{1: 9}, g.Key(), field.Counters{}, rand.Reader))
	if _, err := openUp(g, must(other.Seal(0, hello))); !errors.Is(err, field.ErrForged) {
		t.Errorf("another device's packet: %v", err)
	}
	if _, err := d.Open(must(other.Seal(0, beacon))); !errors.Is(err, field.ErrElsewhere) {
		t.Errorf("another device's sealed beacon: %v", err)
	}
	impostor := must(field.NewGateway(ed25519.NewKeyFromSeed(deviceKey[:]), rand.Reader))
	if _, err := d.Open(must(impostor.Sign(stamp(9, 1), beacon))); !errors.Is(err, field.ErrForged) {
		t.Errorf("a beacon under a device's key: %v", err)
	}
	if _, err := d.Open(must(g.Sign(stamp(9, 1), answer))); !errors.Is(err, field.ErrMalformed) {
		t.Errorf("a signed ACK: %v", err)
	}
}

func TestAnUnsetOrUnknownPriorityIsLow(t *testing.T) {
	g, d := newGateway(), newDevice(field.Counters{})
	for _, priority := range []fieldpb.Priority{fieldpb.Priority_UNSET, 5, -1} {
		if m := must(openUp(g, must(d.Seal(0, field.Message{Priority: priority})))); m.Priority != fieldpb.Priority_LOW {
			t.Errorf("%d reads as %v", priority, m.Priority)
		}
	}
}

func TestTheOverheadIsAsStated(t *testing.T) {
	g := newGateway()
	at := func(priority fieldpb.Priority, m field.Message) field.Message {
		m.Priority = priority
		return m
	}
	up := len(must(newDevice(field.Counters{}).Seal(0, hello))) - len(hello.Payload)
	routine := len(must(newDevice(field.Counters{}).Seal(0, at(fieldpb.Priority_LOW, hello)))) - len(hello.Payload)
	down := len(must(g.Seal(deviceKey.Public(), stamp(1, 1), at(fieldpb.Priority_HIGH, answer)))) - len(answer.Payload)
	signed := len(must(g.Sign(stamp(1, 2), at(fieldpb.Priority_MEDIUM, beacon)))) - len(beacon.Payload)
	if up != 27 || routine != 25 || down != 32 || signed != 74 {
		t.Errorf("up %d, routine %d, down %d, signed %d", up, routine, down, signed)
	}

	largest := field.Message{
		Type: fieldpb.Type_TRANSFER_STATUS, Priority: fieldpb.Priority_CRITICAL, Source: 1, Destination: 2,
		Hops: 255, TTL: 1000 * time.Hour, Payload: make([]byte, field.MaxPayload),
	}
	if packet := must(g.Seal(deviceKey.Public(), stamp(math.MaxUint32, 1<<21-2), largest)); len(packet) != field.MaxPacket {
		t.Errorf("the largest packet has %d bytes", len(packet))
	}
	_, err := field.NewMessage(fieldpb.Type_INCIDENT, 0, &fieldpb.Incident{Text: strings.Repeat("x", 180)})
	if !errors.Is(err, field.ErrTooLarge) || !strings.Contains(err.Error(), "by 2 bytes") {
		t.Error(err)
	}
}

func TestKeysChangeEvery24HoursAndTheOldOnesDie(t *testing.T) {
	d := newDevice(field.Counters{Epoch: 4})
	var seen field.Window
	for _, c := range []struct {
		hours int
		want  field.Stamp
	}{{100, stamp(5, 1)}, {123, stamp(5, 2)}, {124, stamp(6, 1)}, {147, stamp(6, 2)}, {147 + 7*24, stamp(7, 1)}} {
		packet := must(d.Seal(time.Duration(c.hours)*time.Hour, hello))
		if got := stampOf(packet); got != c.want || d.Counters().Epoch != got.Epoch || !seen.Accept(got) {
			t.Errorf("after %d hours: %v", c.hours, got)
		}
		must(openUp(newGateway(), packet))
	}
	if seen.Fresh(stamp(6, 3)) {
		t.Error("yesterday's key still counts")
	}
}

func TestCountersThatWerePutBackReuseNoNonce(t *testing.T) {
	body := func(packet []byte) []byte { return packet[len(packet)-12-len(hello.Payload):] }
	a, b := must(newDevice(field.Counters{}).Seal(0, hello)), must(newDevice(field.Counters{}).Seal(0, hello))
	if stampOf(a) != stampOf(b) || bytes.Equal(body(a)[:8], body(b)[:8]) || bytes.Contains(a, hello.Payload) {
		t.Errorf("%x and %x", a, b)
	}
	g := newGateway()
	must(g.Seal(deviceKey.Public(), stamp(1, 1), answer))
	if _, err := g.Seal(deviceKey.Public(), stamp(1, 1), answer); err == nil {
		t.Error("a gateway sealed twice under one stamp")
	}
}

func TestADeviceKnowsAReplayAfterARestart(t *testing.T) {
	g, d := newGateway(), newDevice(field.Counters{})
	packets := [][]byte{must(g.Seal(deviceKey.Public(), stamp(3, 1), answer)), must(g.Sign(stamp(3, 2), beacon))}
	for _, packet := range packets {
		must(d.Open(packet))
	}
	d = newDevice(d.Counters())
	for _, packet := range packets {
		if _, err := d.Open(packet); !errors.Is(err, field.ErrReplayed) {
			t.Error(err)
		}
	}
	must(d.Open(must(g.Sign(stamp(10, 500), beacon)))) // a week later
}

func TestBothEndsCatchUpWhenBothWerePutBack(t *testing.T) {
	g, d := newGateway(), newDevice(field.Counters{Epoch: 2, Received: field.Window{Newest: stamp(20, 1)}})
	seen := field.Window{Newest: stamp(9, 40)}
	nack := must(field.NewMessage(fieldpb.Type_NACK, 0, seen.Stale()))
	nack.Destination = node
	if _, err := d.Open(must(g.Seal(deviceKey.Public(), stamp(5, 1), nack))); !errors.Is(err, field.ErrReplayed) {
		t.Fatal(err)
	}
	packet := must(d.Seal(0, d.Stale()))
	if at, ok := field.StaleAt(must(openUp(g, packet))); !seen.Accept(stampOf(packet)) || !ok || at != stamp(20, 1) {
		t.Errorf("the device sent %v, and asks for more than %v", stampOf(packet), at)
	}
}

func TestAWindowAcceptsEachPacketOnceInAnyNearOrder(t *testing.T) {
	random := mathrand.New(mathrand.NewPCG(1, 2))
	var window field.Window
	accepted, newest := map[uint32]bool{}, uint32(0)
	for i := range uint32(20_000) {
		sequence := 1 + i/3 + random.Uint32N(100)
		want := !accepted[sequence] && sequence+64 > newest
		if window.Accept(stamp(1, sequence)) != want {
			t.Fatalf("%d, with %d the newest: wanted %v", sequence, newest, want)
		}
		accepted[sequence], newest = accepted[sequence] || want, max(newest, sequence)
	}
}

func TestAWrongKeyIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		newGateway().Key().String(): "64 bytes long", field.PublicKey{}.String(): "copy it again", "scout one": "not base64",
	} {
		if _, err := field.ParsePublicKey(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
	if key := newGateway().Key(); must(field.ParseGatewayKey(" "+key.String()+"\r\n")) != key {
		t.Error("a gateway's key does not read back")
	}
}

func FuzzOpen(f *testing.F) {
	g := newGateway()
	genuine := [][]byte{
		must(newDevice(field.Counters{}).Seal(0, hello)), must(g.Seal(deviceKey.Public(), stamp(1, 1), answer)), must(g.Sign(stamp(1, 2), beacon)),
	}
	for _, packet := range genuine {
		f.Add(packet)
	}
	d := newDevice(field.Counters{})
	f.Fuzz(func(t *testing.T, packet []byte) {
		if m, err := openUp(g, packet); err == nil && !bytes.Equal(m.Payload, hello.Payload) {
			t.Errorf("the gateway took %x", packet)
		}
		if m, err := d.Open(packet); err == nil && !bytes.Equal(m.Payload, answer.Payload) && !bytes.Equal(m.Payload, beacon.Payload) {
			t.Errorf("the device took %x", packet)
		}
	})
}

func FuzzParsePublicKey(f *testing.F) {
	f.Add(deviceKey.Public().String())
	f.Fuzz(func(t *testing.T, text string) {
		if key, err := field.ParsePublicKey(text); err == nil && must(field.ParsePublicKey(key.String())) != key {
			t.Errorf("%q does not read back", text)
		}
	})
}
