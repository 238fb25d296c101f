package geo

import "math/bits"

// sketchSide is the number of a sketch's rows, and of its columns.
const sketchSide = 32

// A sketch is a coarse picture of a region, with a bit for each cell. It settles
// most look-ups from a few bytes, where the edges take kilobytes.
type sketch struct {
	bounds        box
	width, height uint32 // of a cell, in steps
	rows          [sketchSide]sketchRow
}

// A sketchRow marks the cells that the border may touch and, of the others, those inside it.
type sketchRow struct{ border, inside uint32 }

func newSketch(bounds box, outline []edge, holds func(vertex) bool) sketch {
	width, height := bounds.size()
	s := sketch{bounds: bounds, width: uint32(width/sketchSide + 1), height: uint32(height/sketchSide + 1)}
	for _, e := range outline {
		s.draw(e)
	}
	for row := range s.rows {
		s.fill(row, holds)
	}
	return s
}

// draw marks, in each row, the cells about the stretch of an edge that is level with it.
func (s *sketch) draw(e edge) {
	whole := e.bounds()
	_, south, north := s.cells(whole)
	for row := south; row <= north; row++ {
		stretch := whole
		if south < north {
			floor := int64(s.bounds.min.y) + int64(row)*int64(s.height)
			low, high := e.crossing(max(floor, int64(whole.min.y))), e.crossing(min(floor+int64(s.height), int64(whole.max.y)))
			stretch.min.x, stretch.max.x = min(low, high)-1, max(low, high)+1 // they were rounded
		}
		columns, _, _ := s.cells(stretch)
		s.rows[row].border |= columns
	}
}

// fill asks about one point in each run of cells that is clear of the border.
func (s *sketch) fill(row int, holds func(vertex) bool) {
	for rest := ^s.rows[row].border; rest != 0; {
		column := bits.TrailingZeros32(rest)
		run := rest &^ (rest + 1<<column)
		x := int64(s.bounds.min.x) + int64(column)*int64(s.width)
		y := int64(s.bounds.min.y) + int64(row)*int64(s.height)
		if x <= int64(s.bounds.max.x) && y <= int64(s.bounds.max.y) && holds(vertex{int32(x), int32(y)}) {
			s.rows[row].inside |= run
		}
		rest &^= run
	}
}

// cells needs a box that overlaps the bounds.
func (s *sketch) cells(b box) (columns, south, north uint32) {
	origin, limit := s.bounds.min, s.bounds.max
	west := uint32(max(b.min.x, origin.x)-origin.x) / s.width
	east := uint32(min(b.max.x, limit.x)-origin.x) / s.width
	south = uint32(max(b.min.y, origin.y)-origin.y) / s.height
	north = uint32(min(b.max.y, limit.y)-origin.y) / s.height
	return 2<<east - 1<<west, south, north
}

// locate needs a box that overlaps the bounds. Where it is not sure, the edges must decide.
func (s *sketch) locate(b box) (side Side, sure bool) {
	columns, south, north := s.cells(b)
	var border, inside, outside uint32
	for _, row := range s.rows[south : north+1] {
		border |= row.border
		inside |= row.inside
		outside |= ^(row.border | row.inside)
	}
	partlyIn := inside&columns != 0
	partlyOut := outside&columns != 0 || s.bounds.union(b) != s.bounds
	switch {
	case partlyIn && partlyOut:
		return Uncertain, true
	case partlyIn:
		return Inside, border&columns == 0
	}
	return Outside, border&columns == 0
}
