package atlas

import (
	"cmp"
	"math"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// spacing is how close two corners of the base map may be.
const spacing geo.Meters = 2

// A Path is positions in GeoJSON's order: longitude, then latitude.
type Path [][2]float64

// pathOf keeps six decimals, which is a tenth of a metre.
func pathOf(points []geo.Point) Path {
	path := make(Path, len(points))
	for i, p := range points {
		path[i] = [2]float64{math.Round(p.Lon*1e6) / 1e6, math.Round(p.Lat*1e6) / 1e6}
	}
	return path
}

// thin drops corners that are too close to the one before to be seen. It keeps both ends.
func thin(points []geo.Point) (kept []geo.Point) {
	for i, p := range points {
		if i == 0 || i == len(points)-1 || p.Distance(kept[len(kept)-1]) >= spacing {
			kept = append(kept, p)
		}
	}
	return kept
}

// A ring is one closed line of an outline.
type ring struct {
	points  []geo.Point
	ground  *geo.Area
	area    float64 // in square degrees; negative if the ring turns clockwise
	isHole  bool
	polygon int
}

// nest sorts rings that are filled by the even-odd rule into polygons with
// holes, closed and turning as RFC 7946 asks.
func nest(outline [][]geo.Point) [][]Path {
	var rings []*ring
	for _, points := range outline {
		if ground, err := geo.NewArea([]geo.Polygon{{points}}); err == nil { // else it has been simplified to a line
			rings = append(rings, &ring{points: points, ground: ground, area: signedArea(points)})
		}
	}
	slices.SortStableFunc(rings, func(a, b *ring) int { return cmp.Compare(math.Abs(b.area), math.Abs(a.area)) })

	polygons := [][]Path{}
	for i, r := range rings {
		if holder := r.smallestHolder(rings[:i]); holder != nil && !holder.isHole {
			r.isHole, r.polygon = true, holder.polygon
		} else {
			r.polygon, polygons = len(polygons), append(polygons, nil)
		}
		polygons[r.polygon] = append(polygons[r.polygon], r.path())
	}
	return polygons
}

func (r *ring) smallestHolder(larger []*ring) *ring {
	inside := r.ground.Interior()
	for _, other := range slices.Backward(larger) {
		if other.ground.Locate(inside, 0) == geo.Inside {
			return other
		}
	}
	return nil
}

func (r *ring) path() Path {
	path := pathOf(r.points)
	path = append(path, path[0])
	if clockwise := r.area < 0; clockwise != r.isHole {
		slices.Reverse(path)
	}
	return path
}

func signedArea(points []geo.Point) (area float64) {
	for i, p := range points {
		next := points[(i+1)%len(points)]
		area += (p.Lon - next.Lon) * (p.Lat + next.Lat) / 2
	}
	return area
}
