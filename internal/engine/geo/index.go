package geo

// An Index finds the areas about a position without asking each in turn. It
// never changes and is safe for concurrent use.
type Index struct {
	areas []Area // copied, to lie side by side in memory
	grid  grid
}

// NewIndex numbers the areas as they are given.
func NewIndex(areas []*Area) *Index {
	copies, boxes := make([]Area, len(areas)), make([]box, len(areas))
	for i, a := range areas {
		copies[i], boxes[i] = *a, a.bounds
	}
	reaches := func(i int, cell box) bool { return areas[i].locate(cell) != Outside }
	return &Index{areas: copies, grid: newGrid(boxes, reaches)}
}

// Locate visits, in ascending i, each area that [Area.Locate] does not call Outside.
func (x *Index) Locate(p Point, uncertainty Meters, visit func(i int, side Side)) {
	b := around(p, uncertainty)
	for _, i := range x.grid.near(b) {
		if side := x.areas[i].locate(b); side != Outside {
			visit(int(i), side)
		}
	}
}
