package geo

import "math/bits"

// A grid files boxes in square cells, at several sizes of cell. A cell also
// lists what is in its neighbours to the north and east, so any box no larger
// than a cell finds all it may overlap in one list that is already in order.
type grid struct {
	bounds box
	levels []level // each with cells half the width of the last
}

type level struct {
	shift   int // a cell is 1<<shift steps wide
	columns int64
	cells   lists[int32]
}

// gridBudget bounds a level's cells and entries, for each box. It keeps memory
// linear even when all the boxes overlap.
const gridBudget = 128

// newGrid asks reaches whether the shape in box i really comes into a cell.
func newGrid(boxes []box, reaches func(i int, cell box) bool) grid {
	g := grid{bounds: nowhere}
	if len(boxes) == 0 {
		return g
	}
	for _, b := range boxes {
		g.bounds = g.bounds.union(b)
	}
	for shift := shiftFor(g.bounds); shift >= 0; shift-- {
		if g.cost(boxes, shift) > gridBudget*int64(len(boxes)) {
			break
		}
		g.levels = append(g.levels, g.file(boxes, shift, reaches))
	}
	return g
}

// shiftFor gives the smallest cell that is wider and taller than b.
func shiftFor(b box) int {
	width, height := b.size()
	return bits.Len64(uint64(max(width, height)))
}

func (g *grid) cell(v vertex, shift int) (column, row int64) {
	dx, dy := v.minus(g.bounds.min)
	return max(dx, 0) >> shift, max(dy, 0) >> shift
}

// span gives the cells that list b.
func (g *grid) span(b box, shift int) (west, south, east, north int64) {
	west, south = g.cell(b.min, shift)
	east, north = g.cell(b.max, shift)
	return max(west-1, 0), max(south-1, 0), east, north
}

func (g *grid) cost(boxes []box, shift int) int64 {
	count := func(b box) int64 {
		west, south, east, north := g.span(b, shift)
		return (east - west + 1) * (north - south + 1)
	}
	total := count(g.bounds)
	for _, b := range boxes {
		total += count(b)
	}
	return total
}

func (g *grid) file(boxes []box, shift int, reaches func(int, box) bool) level {
	lastColumn, lastRow := g.cell(g.bounds.max, shift)
	l := level{shift: shift, columns: lastColumn + 1}
	cells := make([][]int32, l.columns*(lastRow+1))
	for i, b := range boxes {
		west, south, east, north := g.span(b, shift)
		for row := south; row <= north; row++ {
			for column := west; column <= east; column++ {
				if cell := &cells[row*l.columns+column]; reaches(i, g.catchment(column, row, shift)) {
					*cell = append(*cell, int32(i))
				}
			}
		}
	}
	l.cells = pack(cells)
	return l
}

// catchment is a cell with its neighbours to the north and east.
func (g *grid) catchment(column, row int64, shift int) box {
	corner := func(column, row int64) vertex {
		x, y := int64(g.bounds.min.x)+column<<shift, int64(g.bounds.min.y)+row<<shift
		return vertex{int32(min(x, int64(g.bounds.max.x))), int32(min(y, int64(g.bounds.max.y)))}
	}
	return box{corner(column, row), corner(column+2, row+2)}
}

// near lists, in ascending order, every shape that comes into b and a few that do not.
func (g *grid) near(b box) []int32 {
	if len(g.levels) == 0 || !g.bounds.overlaps(b) {
		return nil
	}
	finer := g.levels[0].shift - shiftFor(b)
	l := &g.levels[min(max(finer, 0), len(g.levels)-1)]
	column, row := g.cell(b.min, l.shift)
	cell := int(row*l.columns + column)
	return l.cells.between(cell, cell)
}
