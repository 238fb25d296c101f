package geo

import "math"

// pathStep is how finely Crosses looks along a path: far finer than any GPS fix.
const pathStep Meters = 0.25

// Crosses reports whether the straight path between two positions has a point
// that is Inside with an uncertainty of margin. It may miss a stretch shorter
// than a quarter of a metre. The path takes the short way round the earth.
func (a *Area) Crosses(from, to Point, margin Meters) bool {
	if !onEarth(from) || !onEarth(to) || math.IsNaN(float64(margin)) {
		return false
	}
	return a.Locate(from, margin) == Inside || a.Locate(to, margin) == Inside || a.crosses(from, to, margin)
}

// crosses halves the path until each piece is settled.
func (a *Area) crosses(from, to Point, margin Meters) bool {
	dLat, dLon := (to.Lat-from.Lat)/2, wrap(to.Lon-from.Lon)/2
	middle := Point{Lat: from.Lat + dLat, Lon: wrap(from.Lon + dLon)}
	// The piece lies within ±reach of its middle.
	reach := metersPerDegree * Meters(max(math.Abs(dLat), math.Abs(dLon)*math.Cos(radians(middle.Lat))))
	switch {
	case a.Locate(middle, reach) == Outside:
		return false
	case a.Locate(middle, margin) == Inside:
		return true
	case reach < pathStep/2:
		return false
	case reach < margin && a.Locate(middle, margin-reach) != Inside:
		return false // every point's margin takes in this smaller box
	}
	return a.crosses(from, middle, margin) || a.crosses(middle, to, margin)
}
