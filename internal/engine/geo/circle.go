package geo

import (
	"fmt"
	"math"
)

type circle struct {
	center Point
	radius Meters
}

// Circle is the ground within radius of center, measured along great circles.
func Circle(center Point, radius Meters) *Area {
	return &Area{
		bounds:      around(center, radius),
		shape:       circle{center, radius},
		fingerprint: fingerprint(fmt.Appendf(nil, "circle %d %.2f", vertexOf(center), float64(radius))),
	}
}

func (c circle) locate(b box) Side {
	if c.center.Distance(c.nearest(b)) > c.radius {
		return Outside
	}
	if b.min == b.max {
		return Inside
	}
	if width, _ := b.size(); width > maxX {
		return Uncertain // its corners meet round the back of the earth
	}
	for _, corner := range b.corners() {
		if c.center.Distance(corner.point()) > c.radius {
			return Uncertain
		}
	}
	return Inside
}

// nearest is the point of b that is closest to the centre.
func (c circle) nearest(b box) Point {
	southWest, northEast := b.min.point(), b.max.point()
	if b.min == b.max {
		return southWest
	}
	middle := (southWest.Lon + northEast.Lon) / 2
	lon := min(max(middle+wrap(c.center.Lon-middle), southWest.Lon), northEast.Lon)
	// A meridian comes closest a little poleward of the centre's latitude.
	lat := degrees(math.Atan2(math.Tan(radians(c.center.Lat)), math.Cos(radians(lon-c.center.Lon))))
	return Point{Lat: min(max(lat, southWest.Lat), northEast.Lat), Lon: lon}
}

func (c circle) interior() []Point { return []Point{c.center} }

func (c circle) rings() [][]Point {
	const corners = 64
	sinLat, cosLat := math.Sincos(radians(c.center.Lat))
	sinArc, cosArc := math.Sincos(float64(c.radius / earthRadius))
	ring := make([]Point, corners)
	for i := range ring {
		east, north := math.Sincos(-2 * math.Pi * float64(i) / corners)
		sinEnd := sinLat*cosArc + cosLat*sinArc*north
		turn := math.Atan2(east*sinArc*cosLat, cosArc-sinLat*sinEnd)
		ring[i] = Point{Lat: degrees(math.Asin(sinEnd)), Lon: wrap(c.center.Lon + degrees(turn))}
	}
	return [][]Point{ring}
}

func degrees(radians float64) float64 { return radians * 180 / math.Pi }

// wrap brings a longitude, or the difference of two, within ±180°.
func wrap(lon float64) float64 {
	switch {
	case lon > 180:
		return lon - 360
	case lon < -180:
		return lon + 360
	}
	return lon
}
