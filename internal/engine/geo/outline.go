package geo

import (
	"cmp"
	"math"
	"slices"
)

// Outline gives rings for drawing, to be filled by the even-odd rule, with at
// most maxPoints points in all (but never fewer than three). The least visible
// corners, islands and holes go first. Rings do not repeat their first point.
func (a *Area) Outline(maxPoints int) [][]Point {
	rings := a.shape.rings()
	var corners []corner
	for i, ring := range rings {
		corners = append(corners, weigh(i, ring)...)
	}
	slices.SortStableFunc(corners, func(a, b corner) int { return cmp.Compare(b.weight, a.weight) })
	corners = corners[:min(len(corners), max(maxPoints, 3))]
	slices.SortFunc(corners, func(a, b corner) int { return cmp.Compare(a.index, b.index) })

	kept := make([][]Point, len(rings))
	for _, c := range corners {
		kept[c.ring] = append(kept[c.ring], rings[c.ring][c.index])
	}
	return slices.DeleteFunc(kept, func(ring []Point) bool { return len(ring) < 3 })
}

// A corner's weight is how far the outline would move without it.
type corner struct {
	ring, index int
	weight      Meters
}

// weigh runs Douglas-Peucker to the end. No corner outweighs the one that led
// to it, and the first three weigh the same, so that a ring comes or goes whole.
func weigh(number int, ring []Point) []corner {
	corners := []corner{{number, 0, Meters(math.Inf(1))}}
	var split func(first, last int, limit Meters)
	split = func(first, last int, limit Meters) {
		if last-first < 2 {
			return
		}
		index, distance := farthest(ring, first, last)
		corners = append(corners, corner{number, index, min(distance, limit)})
		split(first, index, min(distance, limit))
		split(index, last, min(distance, limit))
	}
	split(0, len(ring), corners[0].weight)
	slices.SortStableFunc(corners, func(a, b corner) int { return cmp.Compare(b.weight, a.weight) })
	if len(corners) >= 3 {
		corners[0].weight, corners[1].weight = corners[2].weight, corners[2].weight
	}
	return corners
}

// farthest finds the point between first and last that is farthest from their chord.
func farthest(ring []Point, first, last int) (index int, distance Meters) {
	chord := edge{vertexOf(ring[first]), vertexOf(ring[last%len(ring)])}
	view := viewFrom(ring[first])
	index = (first + last) / 2
	for i := first + 1; i < last; i++ {
		view.origin = vertexOf(ring[i])
		if d := view.toEdge(chord); d > distance {
			index, distance = i, d
		}
	}
	return index, distance
}
