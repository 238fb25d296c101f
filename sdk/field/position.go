package field

import (
	"errors"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	unitsPerDegree  = 1e7
	metersPerDegree = 111_320
	// step is a batch's unit, in 1e-7 degree. Rounding to it moves a fix by at most 1.42 m.
	step = 180
)

var errBadBatch = errors.New("the batch has no key frame, a broken step or a fix that is not on Earth")

// At makes a position from degrees.
func At(lat, lon float64) *fieldpb.Position {
	return &fieldpb.Position{LatE7: int32(math.Round(lat * unitsPerDegree)), LonE7: int32(math.Round(lon * unitsPerDegree))}
}

// Degrees returns a position's latitude and longitude.
func Degrees(p *fieldpb.Position) (lat, lon float64) {
	return float64(p.GetLatE7()) / unitsPerDegree, float64(p.GetLonE7()) / unitsPerDegree
}

// Coarsen hides where in a cell of about this size a position is. The grid is
// fixed, so many beacons from one place give away no more than one does. It is
// for routine beacons: a call for help should say exactly where it is.
func Coarsen(p *fieldpb.Position, meters float64) *fieldpb.Position {
	if p == nil || !(meters > 0) {
		return p
	}
	lat, lon := Degrees(p)
	height := meters / metersPerDegree
	lat = middle(lat, height, 90)
	lon = middle(lon, min(360, height/math.Cos(lat*math.Pi/180)), 180)

	coarse := At(lat, lon)
	coarse.UncertaintyM = uint32(min(math.MaxUint32, float64(p.GetUncertaintyM())+math.Ceil(meters/2)))
	coarse.AgeS, coarse.AgeUnknown, coarse.Time = p.GetAgeS(), p.GetAgeUnknown(), p.GetTime()
	return coarse
}

func middle(degrees, cell, limit float64) float64 {
	return max(-limit, min(limit, (math.Floor(degrees/cell)+0.5)*cell))
}

// Batch packs as many of the fixes as fit one packet, from the start of the list,
// and says how many. They should be oldest first. Only the last one taken, the
// key frame, keeps its altitude and uncertainty.
func Batch(fixes []*fieldpb.Position) (batch *fieldpb.Location, taken int) {
	for taken < len(fixes) {
		longer := encodeBatch(fixes[:taken+1])
		if proto.Size(longer) > MaxPayload {
			break
		}
		batch, taken = longer, taken+1
	}
	return batch, taken
}

// encodeBatch rounds each fix's offset from the key frame, so errors do not add up.
func encodeBatch(fixes []*fieldpb.Position) *fieldpb.Location {
	key := fixes[len(fixes)-1]
	batch := &fieldpb.Location{KeyFrame: key}
	var north, east int32
	age := key.GetAgeS()
	for _, fix := range slices.Backward(fixes[:len(fixes)-1]) {
		n, e := steps(fix.GetLatE7(), key.GetLatE7()), steps(fix.GetLonE7(), key.GetLonE7())
		batch.Steps = append(batch.Steps, n-north, e-east, int32(fix.GetAgeS()-age))
		north, east, age = n, e, fix.GetAgeS()
	}
	return batch
}

func steps(to, from int32) int32 { return int32(math.Round((float64(to) - float64(from)) / step)) }

// Unbatch returns the fixes of a batch, oldest first.
func Unbatch(batch *fieldpb.Location) ([]*fieldpb.Position, error) {
	key := batch.GetKeyFrame()
	lat, lon, age := int64(key.GetLatE7()), int64(key.GetLonE7()), key.GetAgeS()
	if key == nil || len(batch.GetSteps())%3 != 0 || !onEarth(lat, lon) {
		return nil, errBadBatch
	}
	fixes := []*fieldpb.Position{key}
	for delta := range slices.Chunk(batch.GetSteps(), 3) {
		lat += int64(delta[0]) * step
		lon += int64(delta[1]) * step
		age += uint32(delta[2])
		if !onEarth(lat, lon) {
			return nil, errBadBatch
		}
		fixes = append(fixes, &fieldpb.Position{LatE7: int32(lat), LonE7: int32(lon), AgeS: age, AgeUnknown: key.GetAgeUnknown()})
	}
	slices.Reverse(fixes)
	return fixes, nil
}

// onEarth allows for the rounding of a fix that is at a pole or on the date line.
func onEarth(lat, lon int64) bool {
	return max(lat, -lat) <= 90*unitsPerDegree+step && max(lon, -lon) <= 180*unitsPerDegree+step
}
