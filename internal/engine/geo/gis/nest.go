package gis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// A loop is one of a shapefile's rings, which come in any order with nothing
// to say whose hole is whose.
type loop struct {
	points               []geo.Point
	signedArea           float64
	area                 *geo.Area
	southWest, northEast geo.Point
	polygon              int // the polygon of which it is the outline, or -1 for a hole
}

// nest makes a ring a hole of the smallest ring around it, if the two turn in
// opposite directions. That is the standard's rule, and it also suits writers
// that have every direction backwards.
func (b *builder) nest(where string, rings []geo.Polygon) ([]geo.Polygon, error) {
	if len(rings) <= 1 {
		return rings, nil
	}
	if len(rings) > maxRings {
		return nil, fmt.Errorf("it has more than %d rings: simplify it, or split it into several features", maxRings)
	}
	loops := make([]loop, len(rings))
	for i, ring := range rings {
		area, err := geo.NewArea([]geo.Polygon{ring})
		if err != nil {
			return nil, err
		}
		loops[i] = loop{points: ring[0], signedArea: signedArea(ring[0]), area: area, polygon: -1}
		loops[i].southWest, loops[i].northEast = area.Bounds()
	}
	slices.SortStableFunc(loops, func(a, b loop) int { return cmp.Compare(math.Abs(b.signedArea), math.Abs(a.signedArea)) })

	var polygons []geo.Polygon
	for i := range loops {
		l := &loops[i]
		if parent := l.smallestAround(loops[:i]); parent != nil && parent.polygon >= 0 {
			if (parent.signedArea > 0) != (l.signedArea > 0) {
				polygons[parent.polygon] = append(polygons[parent.polygon], l.points)
				continue
			}
			b.warn("a ring inside another turns the same way, so it was not taken for a hole: if it is one, run Repair Geometry and export again", where)
		}
		l.polygon, polygons = len(polygons), append(polygons, geo.Polygon{l.points})
	}
	return polygons, nil
}

func (l *loop) smallestAround(larger []loop) *loop {
	var inner *geo.Point
	for i := len(larger) - 1; i >= 0; i-- {
		other := &larger[i]
		if other.southWest.Lat > l.southWest.Lat || other.southWest.Lon > l.southWest.Lon ||
			other.northEast.Lat < l.northEast.Lat || other.northEast.Lon < l.northEast.Lon {
			continue
		}
		if inner == nil {
			inner = new(l.area.Interior()) // a corner would not do: holes may touch their outline
		}
		if other.area.Locate(*inner, 0) == geo.Inside {
			return other
		}
	}
	return nil
}

func signedArea(ring []geo.Point) float64 {
	sum, origin := 0.0, ring[0]
	for i, q := range ring[1:] {
		p := ring[i]
		sum += float64((p.Lon-origin.Lon)*(q.Lat-origin.Lat)) - float64((q.Lon-origin.Lon)*(p.Lat-origin.Lat))
	}
	return sum / 2
}
