package meshtastic

import (
	"cmp"
	"math"
	"math/bits"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	unitsPerDegree  = 1e7
	metresPerDegree = 111_320
	fullPrecision   = 32 // bits

	// A receiver's error is its ranging error times the dilution of precision.
	// These stand in, in metres, for what a report leaves out.
	nominalRangingError = 5
	nominalFixError     = 15
)

func decodePosition(header hal.Header, payload []byte) hal.Event {
	var position meshpb.Position
	if unmarshal(payload, &position) != nil {
		return nil
	}
	fix, ok := decodeFix(&position)
	if !ok {
		return nil
	}
	return hal.Position{Header: header, Fix: fix}
}

func decodeFix(p *meshpb.Position) (fix hal.Fix, ok bool) {
	if p == nil || p.LatitudeI == nil || p.LongitudeI == nil || isNullIsland(*p.LatitudeI, *p.LongitudeI) {
		return hal.Fix{}, false
	}
	lat := float64(*p.LatitudeI) / unitsPerDegree
	lon := float64(*p.LongitudeI) / unitsPerDegree
	if math.Abs(lat) > 90 || math.Abs(lon) > 180 {
		return hal.Fix{}, false
	}
	return hal.Fix{
		Lat:         lat,
		Lon:         lon,
		Uncertainty: uncertainty(p),
		Age:         fixAge(p),
		Manual:      p.GetLocationSource() == meshpb.Position_MANUAL,
	}, true
}

// isNullIsland recognises 0,0, which is what a node without a fix sends. Blurring
// adds half a cell to both zeros, so they become the same power of two. Any power
// counts, because a stored position no longer says how much it was blurred.
func isNullIsland(lat, lon int32) bool {
	return lat == lon && bits.OnesCount32(uint32(lat)) <= 1
}

// uncertainty is in metres along each axis, or 0 for unknown.
func uncertainty(p *meshpb.Position) float64 {
	precision := int(p.GetPrecisionBits())
	if precision <= 0 || precision > fullPrecision {
		return 0
	}
	halfCell := math.Ldexp(metresPerDegree/unitsPerDegree, fullPrecision-1-precision)
	return roundMetres(max(halfCell, receiverError(p)))
}

func receiverError(p *meshpb.Position) float64 {
	accuracy := float64(p.GetGpsAccuracy()) / 1000
	dilution := float64(cmp.Or(p.GetHdop(), p.GetPdop())) / 100
	if accuracy == 0 && dilution == 0 {
		return nominalFixError
	}
	return cmp.Or(accuracy, nominalRangingError) * max(dilution, 1)
}

// roundMetres keeps three figures at most, and never rounds to 0, which is "unknown".
func roundMetres(m float64) float64 {
	step := 1.0
	for m >= 1000*step {
		step *= 10
	}
	return max(math.Round(m/step)*step, 1)
}

// fixAge compares two readings of the sender's clock, and never one clock with another.
func fixAge(p *meshpb.Position) time.Duration {
	taken, sent := p.GetTimestamp(), p.GetTime()
	if taken == 0 || sent < taken {
		return 0
	}
	return time.Duration(sent-taken) * time.Second
}
