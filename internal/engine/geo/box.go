package geo

import (
	"cmp"
	"math"
)

// Shapes are held in whole steps of a ten-millionth of a degree, about a
// centimetre. Whole numbers make "which side of this edge" exact, so every
// machine gives the same answer and two neighbours never both claim a point.
const (
	stepsPerDegree = 1e7
	maxX           = 180 * stepsPerDegree
	maxY           = 90 * stepsPerDegree
)

// A vertex is a Point in steps: x is longitude and y is latitude.
type vertex struct{ x, y int32 }

func vertexOf(p Point) vertex {
	return vertex{x: int32(math.Round(p.Lon * stepsPerDegree)), y: int32(math.Round(p.Lat * stepsPerDegree))}
}

func (v vertex) point() Point {
	return Point{Lat: float64(v.y) / stepsPerDegree, Lon: float64(v.x) / stepsPerDegree}
}

func (v vertex) compare(w vertex) int {
	return cmp.Or(cmp.Compare(v.x, w.x), cmp.Compare(v.y, w.y))
}

// minus is the step from w to v, which may not fit in a vertex.
func (v vertex) minus(w vertex) (dx, dy int64) {
	return int64(v.x) - int64(w.x), int64(v.y) - int64(w.y)
}

// onEarth is false for NaN too.
func onEarth(p Point) bool { return math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 }

// A box runs from its south-west to its north-east corner, both included.
type box struct{ min, max vertex }

var (
	everywhere = box{vertex{-maxX, -maxY}, vertex{maxX, maxY}}
	nowhere    = box{everywhere.max, everywhere.min}
)

// around is the box of ±reach about p, rounded outward. One that reaches the
// antimeridian or a pole takes in every longitude, and a position that is not
// on the earth could be anywhere.
func around(p Point, reach Meters) box {
	if !onEarth(p) || math.IsNaN(float64(reach)) {
		return everywhere
	}
	if reach <= 0 {
		v := vertexOf(p)
		return box{v, v}
	}
	dLat := float64(reach / metersPerDegree)
	poleward := math.Abs(p.Lat) + dLat
	dLon := dLat / math.Cos(radians(poleward))
	west, east := p.Lon-dLon, p.Lon+dLon
	if poleward >= 90 || west < -180 || east > 180 {
		west, east = -180, 180
	}
	down := func(degrees float64) int32 { return int32(math.Floor(degrees * stepsPerDegree)) }
	up := func(degrees float64) int32 { return int32(math.Ceil(degrees * stepsPerDegree)) }
	return box{vertex{down(west), down(max(p.Lat-dLat, -90))}, vertex{up(east), up(min(p.Lat+dLat, 90))}}
}

func (b box) overlaps(c box) bool {
	return b.min.x <= c.max.x && c.min.x <= b.max.x && b.min.y <= c.max.y && c.min.y <= b.max.y
}

func (b box) union(c box) box {
	return box{
		vertex{min(b.min.x, c.min.x), min(b.min.y, c.min.y)},
		vertex{max(b.max.x, c.max.x), max(b.max.y, c.max.y)},
	}
}

func (b box) size() (width, height int64) { return b.max.minus(b.min) }

func (b box) corners() [4]vertex {
	return [4]vertex{b.min, {b.max.x, b.min.y}, b.max, {b.min.x, b.max.y}}
}
