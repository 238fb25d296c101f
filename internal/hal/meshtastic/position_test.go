package meshtastic

import (
	"math"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

func TestOnlyRealPlacesAreFixes(t *testing.T) {
	for name, c := range map[string]struct {
		lat, lon *int32
		bits     uint32
		want     bool
	}{
		"township":               {new(int32(402835000)), new(int32(-747285000)), 32, true},
		"on the equator":         {new(int32(0)), new(int32(325000000)), 32, true},
		"pole and date line":     {new(int32(-900000000)), new(int32(1800000000)), 32, true},
		"0,0":                    {new(int32(0)), new(int32(0)), 32, false},
		"0,0 blurred to 13 bits": {new(int32(262144)), new(int32(262144)), 13, false},
		"0,0 blurred and stored": {new(int32(32768)), new(int32(32768)), 0, false},
		"no longitude":           {new(int32(402835000)), nil, 32, false},
		"beyond the pole":        {new(int32(900000001)), new(int32(5)), 32, false},
		"beyond the date line":   {new(int32(5)), new(int32(math.MinInt32)), 32, false},
	} {
		if _, ok := decodeFix(&meshpb.Position{LatitudeI: c.lat, LongitudeI: c.lon, PrecisionBits: c.bits}); ok != c.want {
			t.Errorf("%s: usable is %v, want %v", name, ok, c.want)
		}
	}
}

func TestUncertaintyIsTheBlurOrTheReceiversError(t *testing.T) {
	for position, metres := range map[*meshpb.Position]float64{
		{PrecisionBits: 10}:                               23300,
		{PrecisionBits: 11}:                               11700,
		{PrecisionBits: 13, Hdop: 90}:                     2920,
		{PrecisionBits: 15}:                               730,
		{PrecisionBits: 16}:                               365,
		{PrecisionBits: 19}:                               46,
		{PrecisionBits: 30}:                               15,
		{PrecisionBits: 32}:                               15,
		{PrecisionBits: 32, Hdop: 200, Pdop: 900}:         10,
		{PrecisionBits: 32, Pdop: 900}:                    45,
		{PrecisionBits: 32, GpsAccuracy: 3000}:            3,
		{PrecisionBits: 32, GpsAccuracy: 3000, Hdop: 400}: 12,
		{PrecisionBits: 32, GpsAccuracy: 14}:              1,
		{PrecisionBits: 0, Hdop: 100}:                     0,
		{PrecisionBits: 33}:                               0,
	} {
		if got := uncertainty(position); got != metres {
			t.Errorf("{%v} is uncertain by %v m, want %v", position, got, metres)
		}
	}
}

func TestAgeComesOnlyFromTheSendersOwnClock(t *testing.T) {
	same(t, 10*time.Minute, fixAge(&meshpb.Position{Timestamp: 1000, Time: 1600}))
	same(t, 0, fixAge(&meshpb.Position{Time: 1600}))
	same(t, 0, fixAge(&meshpb.Position{Timestamp: 1000}))
	same(t, 0, fixAge(&meshpb.Position{Timestamp: 1600, Time: 1000}))
}

func TestBacklogPositionsAreOfUnknownAge(t *testing.T) {
	barn := fakenode.Place{Lat: 40.3, Lon: -74.7}
	waited := func(node *fakenode.Node) {
		node.Position(resident, barn)
		time.Sleep(time.Hour)
	}
	unstamped := func() *meshpb.MeshPacket {
		place := &meshpb.Position{LatitudeI: new(int32(4e8)), LongitudeI: new(int32(-7e8))}
		return packet(resident, hal.Broadcast, meshpb.Port_POSITION, marshal(place))
	}
	bench{prepare: waited}.run(t, func(t *testing.T, r *rig) {
		same(t, hal.Fix{Lat: 40.3, Lon: -74.7, Uncertainty: 15, AgeUnknown: true}, next[hal.Position](r).Fix)

		r.node.Packet(unstamped())
		same(t, true, next[hal.Position](r).Fix.AgeUnknown)

		r.node.Position(resident, barn) // stamped just now by a clock that agrees with ours
		same(t, false, next[hal.Position](r).Fix.AgeUnknown)

		time.Sleep(backlogPause)
		r.node.Packet(unstamped())
		same(t, false, next[hal.Position](r).Fix.AgeUnknown)
	})
}
