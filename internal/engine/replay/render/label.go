package render

import (
	"math"
	"slices"
	"unicode/utf8"
)

// Font sizes in map units, as report.css sets them.
const (
	labelSize      = 12
	phoneLabelSize = 21
)

// A label is a fence's name, centred on a place inside the fence.
type label struct {
	Text string
	X, Y int
	box  box
}

// placeLabels names the fences that have room, the changed ones first.
func placeLabels(fences []fence, marks []xy, within box, size float64) (placed []label) {
	for _, f := range slices.Backward(fences) {
		var best *label
		fewest := math.MaxInt
		for _, l := range f.candidates(within, size) {
			if slices.ContainsFunc(placed, func(other label) bool { return other.box.overlaps(l.box) }) {
				continue
			}
			if n := covered(l.box, marks); n < fewest {
				best, fewest = &l, n
			}
		}
		if best != nil {
			placed = append(placed, *best)
		}
	}
	return placed
}

func covered(b box, marks []xy) (n int) {
	for _, mark := range marks {
		if b.holds(mark) {
			n++
		}
	}
	return n
}

// candidates are the places where the label fits, from the middle outwards.
// A centroid would not do: it can lie in a hole, or off the map.
func (f fence) candidates(within box, size float64) (labels []label) {
	const letterWidth = 0.56 // of the font size, on average
	half := xy{float64(utf8.RuneCountInString(f.Label)) * size * letterWidth / 2, size * 0.8}
	top := max(f.bounds.min.y, within.min.y) + half.y
	bottom := min(f.bounds.max.y, within.max.y) - half.y
	if top > bottom {
		return nil
	}
	for _, share := range []float64{0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9} {
		y := top + share*(bottom-top)
		for stretch := range slices.Chunk(f.crossings(y), 2) {
			left, right := max(stretch[0], within.min.x), min(stretch[1], within.max.x)
			if x := (left + right) / 2; right-left >= 2*half.x {
				room := box{xy{x - half.x, y - half.y}, xy{x + half.x, y + half.y}}
				labels = append(labels, label{Text: f.Label, X: int(x), Y: int(y), box: room})
			}
		}
	}
	return labels
}

// crossings are where the fence's edges cross the line at y. Each pair of them
// bounds a stretch of its inside.
func (f fence) crossings(y float64) (xs []float64) {
	for _, ring := range f.rings {
		for i, p := range ring {
			if q := ring[(i+1)%len(ring)]; (p.y > y) != (q.y > y) {
				xs = append(xs, p.x+(y-p.y)/(q.y-p.y)*(q.x-p.x))
			}
		}
	}
	slices.Sort(xs)
	return xs
}
