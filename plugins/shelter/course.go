package main

import (
	"fmt"
	"math"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// A course is the straight way to somewhere, on a round Earth.
type course struct {
	meters  float64
	degrees float64 // clockwise from true north, -180 to 180
}

func courseTo(s shelter, from sdk.Position) course {
	const earthRadius, degree = 6_371_000, math.Pi / 180
	sinFrom, cosFrom := math.Sincos(from.Lat * degree)
	sinTo, cosTo := math.Sincos(*s.Lat * degree)
	sinLon, cosLon := math.Sincos((*s.Lon - from.Lon) * degree)

	east := cosTo * sinLon
	north := cosFrom*sinTo - sinFrom*cosTo*cosLon
	up := sinFrom*sinTo + cosFrom*cosTo*cosLon
	return course{earthRadius * math.Atan2(math.Hypot(east, north), up), math.Atan2(east, north) / degree}
}

func (c course) compass() string {
	points := [...]string{"north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"}
	return points[int(math.Round((c.degrees+360)/45))%len(points)]
}

func length(meters float64, miles bool) string {
	const foot, mile = 0.3048, 1609.344
	switch {
	case miles && meters < 1000*foot:
		return fmt.Sprintf("%.0f ft", 50*math.Round(meters/foot/50))
	case miles:
		return fmt.Sprintf("%.1f mi", meters/mile)
	case meters < 995:
		return fmt.Sprintf("%.0f m", 10*math.Round(meters/10))
	}
	return fmt.Sprintf("%.1f km", meters/1000)
}
