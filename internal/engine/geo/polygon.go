package geo

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Polygon is an outer ring and then its holes. Rings may turn either way and
// need not repeat their first point.
type Polygon [][]Point

// Encloses reports whether a ring has any ground within it. [NewArea] refuses
// one that has none.
func Encloses(ring []Point) bool { return doubleArea(edgesOf(ring)) != 0 }

// edges gives the outer ring anticlockwise and the holes clockwise, so that
// the polygon is always on the left.
func (p Polygon) edges() ([]edge, error) {
	if len(p) == 0 {
		return nil, errors.New("the outline has no corners")
	}
	var all []edge
	for i, ring := range p {
		if err := checkRing(ring); err != nil {
			if i == 0 {
				return nil, fmt.Errorf("the outline %w", err)
			}
			return nil, fmt.Errorf("hole %d %w", i, err)
		}
		edges := edgesOf(ring)
		if anticlockwise := doubleArea(edges) > 0; anticlockwise != (i == 0) {
			for j, e := range edges {
				edges[j] = edge{e.to, e.from}
			}
		}
		all = append(all, edges...)
	}
	return all, nil
}

func checkRing(ring []Point) error {
	if i := slices.IndexFunc(ring, func(p Point) bool { return !onEarth(p) }); i >= 0 {
		return fmt.Errorf("has a corner at %v, which is not on the earth: latitude runs to ±90 and longitude to ±180", ring[i])
	}
	for i, p := range ring {
		if math.Abs(p.Lon-ring[(i+1)%len(ring)].Lon) > 180 {
			return errors.New("crosses the 180° meridian, which one polygon may not do: cut it in two along that line, or mend a longitude that has lost its sign")
		}
	}
	if len(edgesOf(ring)) < 3 {
		return errors.New("has fewer than three different corners")
	}
	if !Encloses(ring) {
		return errors.New("encloses no ground: its corners are in a straight line or out of order")
	}
	return nil
}

// edgesOf closes the ring and skips repeated points.
func edgesOf(ring []Point) []edge {
	edges := make([]edge, 0, len(ring))
	for i, p := range ring {
		if e := (edge{vertexOf(p), vertexOf(ring[(i+1)%len(ring)])}); e.from != e.to {
			edges = append(edges, e)
		}
	}
	return edges
}

// doubleArea is in square steps, and positive for edges that run anticlockwise.
func doubleArea(edges []edge) float64 {
	sum := 0.0
	for _, e := range edges {
		sum += float64(e.turn(edges[0].from))
	}
	return sum
}
