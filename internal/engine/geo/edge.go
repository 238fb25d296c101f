package geo

import "math/bits"

// An edge is straight in latitude and longitude, as in GeoJSON.
type edge struct{ from, to vertex }

func (e edge) bounds() box { return box{e.from, e.from}.union(box{e.to, e.to}) }

// turn is twice the area of the triangle from e to v: positive when v is on
// the left. No triangle on the earth overflows it.
func (e edge) turn(v vertex) int64 {
	ex, ey := e.to.minus(e.from)
	vx, vy := v.minus(e.from)
	return ex*vy - ey*vx
}

// spans counts the southern end and not the northern, so that a parallel
// through a vertex meets the ring there once.
func (e edge) spans(y int32) bool { return (e.from.y > y) != (e.to.y > y) }

// crossing is, to within a step, where an edge that is not level meets a parallel between its ends.
func (e edge) crossing(y int64) (x int32) {
	dx, dy := e.to.minus(e.from)
	return int32(int64(e.from.x) + dx*(y-int64(e.from.y))/dy)
}

func (e edge) passesEastOf(v vertex) bool {
	if !e.spans(v.y) {
		return false
	}
	if e.from.y > e.to.y {
		return e.turn(v) < 0
	}
	return e.turn(v) > 0
}

func (e edge) touches(b box) bool {
	if !e.bounds().overlaps(b) {
		return false
	}
	var left, right bool
	for _, corner := range b.corners() {
		turn := e.turn(corner)
		left, right = left || turn >= 0, right || turn <= 0
	}
	return left && right
}

// bands files edges by latitude, so that a look-up reads only those level with it.
type bands struct {
	bounds box
	shift  int // a band is 1<<shift steps tall
	rows   lists[edge]
}

// newBands makes bands a little less tall than the average edge, which files
// each edge two or three times whatever the shape.
func newBands(edges []edge) bands {
	if len(edges) == 0 {
		return bands{bounds: nowhere}
	}
	s := bands{bounds: nowhere}
	var rise int64
	for _, e := range edges {
		_, height := e.bounds().size()
		rise += height
		s.bounds = s.bounds.union(e.bounds())
	}
	_, height := s.bounds.size()
	s.shift = bits.Len64(uint64(max(rise, height) / int64(2*len(edges))))
	rows := make([][]edge, height>>s.shift+1)
	for _, e := range edges {
		for row, last := s.span(e.bounds()); row <= last; row++ {
			rows[row] = append(rows[row], e)
		}
	}
	s.rows = pack(rows)
	return s
}

// span needs a box that overlaps the bounds.
func (s *bands) span(b box) (first, last int) {
	south := max(b.min.y, s.bounds.min.y) - s.bounds.min.y
	north := min(b.max.y, s.bounds.max.y) - s.bounds.min.y
	return int(south >> s.shift), int(north >> s.shift)
}

// levelWith repeats an edge that is in several of the box's bands.
func (s *bands) levelWith(b box) []edge { return s.rows.between(s.span(b)) }

// enclose counts the edges east of v. A point exactly on an edge belongs to
// the ground east or north of it.
func (s *bands) enclose(v vertex) bool {
	at := box{v, v}
	if !s.bounds.overlaps(at) {
		return false
	}
	inside := false
	for _, e := range s.levelWith(at) {
		inside = inside != e.passesEastOf(v)
	}
	return inside
}

func (s *bands) touch(b box) bool {
	if !s.bounds.overlaps(b) {
		return false
	}
	for _, e := range s.levelWith(b) {
		if e.touches(b) {
			return true
		}
	}
	return false
}
