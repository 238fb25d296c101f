package render

import (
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

// A scene is what labels must find room in.
type scene struct {
	bounds box
	fences []fence
	marks  []xy // better not hidden
	flags  []xy // drawn over labels, so never under one
}

// labels names the fences that have room, the changed ones first. A fence that
// is too small for "creek (added)" may still hold "creek".
func (s scene) labels(size float64) (placed []label) {
	for _, f := range slices.Backward(s.fences) {
		for _, text := range []string{f.Label, f.name} {
			free := slices.DeleteFunc(f.candidates(text, s.bounds, size), func(l label) bool { return s.blocked(l, placed) })
			if len(free) > 0 {
				placed = append(placed, slices.MinFunc(free, func(a, b label) int { return s.clutter(a) - s.clutter(b) }))
				break
			}
		}
	}
	return placed
}

func (s scene) blocked(l label, placed []label) bool {
	return slices.ContainsFunc(s.flags, l.box.holds) ||
		slices.ContainsFunc(placed, func(other label) bool { return other.box.overlaps(l.box) })
}

// clutter scores a place for a label. It should hide few marks, and lie in few
// fences, so that it is clear which one it names.
func (s scene) clutter(l label) (n int) {
	const perFence = 3 // marks
	for _, mark := range s.marks {
		if l.box.holds(mark) {
			n++
		}
	}
	for _, f := range s.fences {
		if f.holds(xy{float64(l.X), float64(l.Y)}) {
			n += perFence
		}
	}
	return n
}

func (f fence) holds(p xy) bool {
	if !f.bounds.holds(p) {
		return false
	}
	westward, _ := slices.BinarySearch(f.crossings(p.y), p.x)
	return westward%2 == 1
}

// candidates are the places where text fits, from the middle outwards.
// A centroid would not do: it can lie in a hole, or off the map.
func (f fence) candidates(text string, within box, size float64) (labels []label) {
	const letterWidth = 0.56 // of the font size, on average
	half := xy{float64(utf8.RuneCountInString(text)) * size * letterWidth / 2, size * 0.8}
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
				labels = append(labels, label{Text: text, X: int(x), Y: int(y), box: room})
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
