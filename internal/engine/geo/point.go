// Package geo holds places on the earth and the arithmetic between them. It
// does no I/O.
package geo

import (
	"math"
	"strconv"
)

// Meters is a distance over the ground.
type Meters float64

const (
	earthRadius     Meters = 6371008.8
	metersPerDegree        = earthRadius * math.Pi / 180
)

// String rounds to what a person needs: "25m", "2.9km", "23km".
func (m Meters) String() string {
	switch {
	case m < 999.5:
		return strconv.FormatFloat(float64(m), 'f', 0, 64) + "m"
	case m < 9950:
		return strconv.FormatFloat(float64(m)/1000, 'f', 1, 64) + "km"
	}
	return strconv.FormatFloat(float64(m)/1000, 'f', 0, 64) + "km"
}

// A Point is a WGS 84 position in degrees.
type Point struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// Valid reports whether p is on the earth and is not 0,0, which is what
// receivers without a fix report.
func (p Point) Valid() bool {
	return math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 && p != Point{}
}

// String gives five decimals, which is about a metre.
func (p Point) String() string {
	return strconv.FormatFloat(p.Lat, 'f', 5, 64) + "," + strconv.FormatFloat(p.Lon, 'f', 5, 64)
}

// Distance is the great-circle distance from p to q.
func (p Point) Distance(q Point) Meters {
	sinLat := math.Sin(radians(q.Lat-p.Lat) / 2)
	sinLon := math.Sin(radians(q.Lon-p.Lon) / 2)
	h := sinLat*sinLat + math.Cos(radians(p.Lat))*math.Cos(radians(q.Lat))*sinLon*sinLon
	return 2 * earthRadius * Meters(math.Asin(math.Sqrt(min(h, 1))))
}

func radians(degrees float64) float64 { return degrees * math.Pi / 180 }
