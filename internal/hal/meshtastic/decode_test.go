package meshtastic

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

func TestPacketsBecomeEvents(t *testing.T) {
	type p = meshpb.MeshPacket
	from := hal.Header{From: resident}
	direct := func(body string) hal.Text { return hal.Text{Header: from, Body: body, Direct: true} }
	carry := func(port meshpb.Port, payload []byte) func(*p) {
		return func(p *p) { p.GetDecoded().Portnum, p.GetDecoded().Payload = port, payload }
	}
	battery := func(level *uint32) func(*p) {
		return carry(meshpb.Port_TELEMETRY, marshal(&meshpb.Telemetry{DeviceMetrics: &meshpb.DeviceMetrics{BatteryLevel: level}}))
	}
	sealed := &meshpb.MeshPacket_Encrypted{Encrypted: []byte("?")}

	// Each case edits a direct text that says "hi".
	for name, c := range map[string]struct {
		edit func(*p)
		want hal.Event
	}{
		"PKI text": {
			func(p *p) { p.PkiEncrypted, p.PublicKey = true, engineKey[:] },
			hal.Text{Header: from, Body: "hi", Direct: true, Key: engineKey},
		},
		"channel text": {
			func(p *p) { p.To, p.Channel = uint32(hal.Broadcast), 2 },
			hal.Text{Header: hal.Header{From: resident, Channel: 2}, Body: "hi"},
		},
		"tapback": {
			func(p *p) { p.GetDecoded().Emoji = 1 },
			hal.Text{Header: from, Body: "hi", Direct: true, Tapback: true},
		},
		"name cut inside a character, under another's id": {
			carry(meshpb.Port_NODEINFO, marshal(&meshpb.User{
				Id: []byte("!eeff0011"), LongName: []byte("Red\nBarn\x07"), ShortName: []byte("é\xf0\x9f"), PublicKey: []byte("short"),
			})),
			hal.NodeInfo{Node: resident, LongName: "Red Barn", ShortName: "é"},
		},
		"key without PKI":         {func(p *p) { p.PublicKey = engineKey[:] }, direct("hi")},
		"PKI with a short key":    {func(p *p) { p.PkiEncrypted, p.PublicKey = true, engineKey[:31] }, direct("hi")},
		"reply":                   {func(p *p) { p.GetDecoded().ReplyId = 9 }, direct("hi")},
		"alert":                   {carry(meshpb.Port_ALERT, []byte("\afire\n2nd floor")), direct("fire\n2nd floor")},
		"invalid UTF-8":           {carry(meshpb.Port_TEXT, []byte("!sos \xf0\x9f")), direct("!sos \uFFFD")},
		"NaN":                     {func(p *p) { p.RxSnr = float32(math.NaN()) }, direct("hi")},
		"infinity":                {func(p *p) { p.RxSnr = float32(math.Inf(-1)) }, direct("hi")},
		"undecryptable":           {func(p *p) { p.Variant, p.Channel = sealed, 5 }, hal.Undecryptable{Header: from}},
		"undecryptable broadcast": {func(p *p) { p.Variant, p.To = sealed, uint32(hal.Broadcast) }, nil},
		"undecryptable, not ours": {func(p *p) { p.Variant, p.To = sealed, uint32(engine) }, nil},
		"text to another node":    {func(p *p) { p.To = uint32(engine) }, nil},
		"our own echo":            {func(p *p) { p.From, p.To = uint32(self), uint32(hal.Broadcast) }, nil},
		"from nobody":             {func(p *p) { p.From = 0 }, nil},
		"no content":              {func(p *p) { p.Variant = nil }, nil},
		"unknown port":            {carry(257, []byte("hi")), nil},
		"position request":        {carry(meshpb.Port_POSITION, nil), nil},
		"damaged position":        {carry(meshpb.Port_POSITION, []byte{0xff}), nil},
		"damaged node info":       {carry(meshpb.Port_NODEINFO, []byte{0xff}), nil},
		"flat battery":            {battery(new(uint32(0))), hal.Battery{Header: from}},
		"absurd battery":          {battery(new(uint32(math.MaxUint32))), hal.Battery{Header: from, Percent: 101}},
		"damaged telemetry":       {carry(meshpb.Port_TELEMETRY, []byte{0xff}), nil},
		"detection":               {carry(meshpb.Port_DETECTION, []byte("Gate detected\a")), hal.Detection{Header: from, Text: "Gate detected"}},
		"detection, cut":          {carry(meshpb.Port_DETECTION, []byte("!sos \xf0\x9f")), hal.Detection{Header: from, Text: "!sos \uFFFD"}},
		"no battery":              {battery(nil), nil},
	} {
		t.Run(name, func(t *testing.T) {
			p := call("hi")
			c.edit(p)
			same(t, c.want, decodePacket(p, self))
		})
	}
}

func TestHopsAreCountedOnlyWhenKnown(t *testing.T) {
	for _, c := range []struct {
		start, left uint32
		bitfield    *uint32
		want        *int
	}{
		{start: 3, left: 1, want: new(2)},
		{start: 3, left: 3, want: new(0)},
		{bitfield: new(uint32(0)), want: new(0)},
		{},
		{start: 2, left: 3},
		{start: 200},
	} {
		p := call("hi")
		p.HopStart, p.HopLimit, p.GetDecoded().Bitfield = c.start, c.left, c.bitfield
		same(t, c.want, hopsTaken(p))
	}
}

// Events are journaled as JSON, which has no NaN and no invalid UTF-8.
func FuzzDecodedEventsSurviveTheJournal(f *testing.F) {
	place := marshal(&meshpb.Position{LatitudeI: new(int32(4e8)), LongitudeI: new(int32(-7e8)), PrecisionBits: 13})
	user := marshal(&meshpb.User{LongName: []byte("Barn\xe2"), PublicKey: engineKey[:]})
	f.Add(marshal(call("!sos \xff")))
	f.Add(marshal(packet(resident, hal.Broadcast, meshpb.Port_POSITION, place)))
	f.Add(marshal(packet(resident, self, meshpb.Port_NODEINFO, user)))
	f.Add(marshal(packet(resident, self, meshpb.Port_TELEMETRY, []byte("\x12\x02\x08\x40"))))
	f.Add(marshal(readings(resident, &meshpb.EnvironmentMetrics{Temperature: new(float32(21.3)), Lux: new(float32(math.NaN()))})))
	f.Add(marshal(packet(resident, hal.Broadcast, meshpb.Port_DETECTION, []byte("Gate \xff"))))
	f.Add(marshal(answer(meshpb.Port_TRACEROUTE, marshal(&meshpb.RouteDiscovery{Route: []uint32{5}, SnrTowards: []int32{8, -128}}))))
	f.Add(marshal(answer(meshpb.Port_NEIGHBORINFO, marshal(&meshpb.NeighborInfo{Neighbors: []*meshpb.Neighbor{{NodeId: 5, Snr: 2}}}))))
	f.Add(marshal(packet(self, hal.Broadcast, meshpb.Port_TELEMETRY, marshal(&meshpb.Telemetry{LocalStats: &meshpb.LocalStats{AirUtilTx: 3}}))))
	f.Fuzz(func(t *testing.T, raw []byte) {
		var p meshpb.MeshPacket
		if unmarshal(raw, &p) != nil {
			return
		}
		event := decodePacket(&p, self)
		if event == nil {
			return
		}
		stored, err := json.Marshal(event)
		if err != nil {
			t.Fatal(err)
		}
		restored := reflect.New(reflect.TypeOf(event))
		if err := json.Unmarshal(stored, restored.Interface()); err != nil {
			t.Fatal(err)
		}
		same(t, any(event), restored.Elem().Interface())
	})
}
