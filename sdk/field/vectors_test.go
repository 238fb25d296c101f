package field

import (
	"bytes"
	"crypto/ed25519"
	"encoding/hex"
	"encoding/json"
	"flag"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

var update = flag.Bool("update", false, "rewrite testdata/vectors.json; firmware depends on it, so only add to it")

type hexBytes []byte

func (h hexBytes) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

type vectors struct {
	GatewaySeed   hexBytes       `json:"gateway_seed"`
	GatewayKey    hexBytes       `json:"gateway_key"`
	DevicePrivate hexBytes       `json:"device_private"`
	DevicePublic  hexBytes       `json:"device_public"`
	Shared        hexBytes       `json:"shared"`
	Pair          hexBytes       `json:"pair"`
	Packets       []packetVector `json:"packets"`
	Batch         batchVector    `json:"batch"`
	Window        []windowVector `json:"window"`
}

type packetVector struct {
	Direction string `json:"direction"`
	Stamp
	Salt        uint32   `json:"salt"`
	Source      uint32   `json:"source,omitempty"`
	Destination uint32   `json:"destination,omitempty"`
	Type        int32    `json:"type"`
	Priority    int32    `json:"priority"`
	Hops        uint8    `json:"hops,omitempty"`
	TTL         int      `json:"ttl_s,omitempty"`
	Says        string   `json:"says"`
	Payload     hexBytes `json:"payload"`
	Key         hexBytes `json:"key,omitempty"`
	Packet      hexBytes `json:"packet"`
}

type batchVector struct {
	Fixes   [][3]int32 `json:"lat_lon_age"`
	Payload hexBytes   `json:"payload"`
	Decoded [][3]int32 `json:"decoded"`
}

type windowVector struct {
	Stamp
	Accepted bool `json:"accepted"`
}

func ok[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func counting(from byte) []byte {
	key := make([]byte, 32)
	for i := range key {
		key[i] = from + byte(i)
	}
	return key
}

func packetVectors(g *Gateway, d *Device, key PrivateKey) (all []packetVector) {
	const node = 0x11223344
	add := func(direction string, m Message, payload proto.Message) {
		m.Payload = ok(NewMessage(m.Type, m.Priority, payload)).Payload
		v := packetVector{
			Direction: direction, Source: m.Source, Destination: m.Destination, Type: int32(m.Type), Priority: int32(m.Priority),
			Hops: m.Hops, TTL: int(m.TTL.Seconds()), Payload: m.Payload,
			Says: m.Type.String() + " " + strings.Join(strings.Fields(prototext.MarshalOptions{}.Format(payload)), " "),
		}
		next := Stamp{Epoch: 300, Sequence: 120 + uint32(len(all))}
		switch direction {
		case "up":
			v.Packet, v.Salt = ok(d.Seal(time.Duration(len(all))*10*time.Hour, m)), d.salt
			v.Key = ok(d.pair.key(labelUp, d.sent.Epoch, d.salt))
		case "down":
			v.Packet, v.Salt = ok(g.Seal(key.Public(), next, m)), g.salt
			v.Key = ok(d.pair.key(labelDown, next.Epoch, g.salt))
		default:
			v.Packet = ok(g.Sign(next, m))
		}
		v.Stamp = ok(Parse(v.Packet)).Stamp
		all = append(all, v)
	}
	here := At(40.2835, -74.7285)
	add("up", Message{Type: fieldpb.Type_HEARTBEAT, Priority: fieldpb.Priority_CRITICAL},
		&fieldpb.Heartbeat{Status: fieldpb.Heartbeat_SOS, Alarm: 0xa1a2a3a4, BatteryPercent: new(uint32(80)), Position: here})
	add("up", Message{Type: fieldpb.Type_INCIDENT, Priority: fieldpb.Priority_HIGH, Source: node, Hops: 3},
		&fieldpb.Incident{Id: 7, Kind: "fire", Text: "barn alight", Position: here})
	add("up", Message{Type: fieldpb.Type_ROUTE_REQUEST}, &fieldpb.RouteRequest{})
	add("up", Message{Type: fieldpb.Type_STREAM_RESERVATION, Priority: fieldpb.Priority_MEDIUM}, &fieldpb.StreamReservation{Id: 8, Bytes: 40, EveryS: 60, ForS: 600})
	down := func(t fieldpb.Type) Message {
		return Message{Type: t, Priority: fieldpb.Priority_HIGH, Destination: node}
	}
	add("down", down(fieldpb.Type_ACK), &fieldpb.Ack{Id: 7, Stage: fieldpb.Ack_ACCEPTED, Incident: 12, Responder: "Engine 22"})
	add("down", down(fieldpb.Type_NACK), Window{Newest: Stamp{9, 40}}.Stale())
	add("down", down(fieldpb.Type_ROUTE_REPLY), &fieldpb.RouteReply{Target: node, Hops: new(uint32(1)), Relays: []uint32{0x55667788}})
	add("down", Message{Type: fieldpb.Type_COMMAND, Priority: fieldpb.Priority_MEDIUM, Destination: node, TTL: 30 * time.Minute},
		&fieldpb.Command{Id: 9, Action: fieldpb.Command_REPORT_FASTER, ForS: 1800, EveryS: 20})
	add("signed", Message{Type: fieldpb.Type_SLOT_BEACON, Priority: fieldpb.Priority_HIGH}, &fieldpb.SlotBeacon{TimeMs: 86_400_250, SlotMs: 500, Seats: 200})
	return all
}

func batchOf(fixes [][3]int32) batchVector {
	var positions []*fieldpb.Position
	for _, fix := range fixes {
		positions = append(positions, &fieldpb.Position{LatE7: fix[0], LonE7: fix[1], AgeS: uint32(fix[2])})
	}
	batch, _ := Batch(positions)
	v := batchVector{Fixes: fixes, Payload: ok(proto.Marshal(batch))}
	for _, p := range ok(Unbatch(batch)) {
		v.Decoded = append(v.Decoded, [3]int32{p.GetLatE7(), p.GetLonE7(), int32(p.GetAgeS())})
	}
	return v
}

func TestTheVectorsHold(t *testing.T) {
	seed, key := counting(0), PrivateKey(counting(0x20))
	g := ok(NewGateway(ed25519.NewKeyFromSeed(seed), bytes.NewReader(counting(0x50))))
	d := ok(NewDevice(key, g.Key(), Counters{}, bytes.NewReader(counting(0x60))))
	public := key.Public()
	v := vectors{
		GatewaySeed: seed, GatewayKey: g.public[:], DevicePrivate: key[:], DevicePublic: public[:],
		Shared: ok(key.agree(g.public.agreeing())), Pair: hexBytes(d.pair), Packets: packetVectors(g, d, key),
		Batch: batchOf([][3]int32{{402835000, -747285000, 95}, {402836210, -747283100, 60}, {402851000, -747283190, 30}, {402850910, -747290007, 2}}),
	}
	var window Window
	for _, s := range []Stamp{{2, 1}, {2, 1}, {2, 70}, {2, 7}, {2, 7}, {2, 6}, {1, 900}, {3, 2}, {3, 1}, {2, 71}} {
		v.Window = append(v.Window, windowVector{s, window.Accept(s)})
	}

	const path = "testdata/vectors.json"
	got := append(ok(json.MarshalIndent(v, "", "  ")), '\n')
	if *update {
		if err := os.WriteFile(path, got, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(string(ok(os.ReadFile(path))), string(got)); diff != "" {
		t.Errorf("the protocol has changed (-want +got):\n%s", diff)
	}
}
