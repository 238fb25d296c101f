package geo

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// A region is a union of polygons.
type region struct {
	sketch  sketch
	border  bands // the outline, filed
	parts   []bands
	grid    grid   // finds parts
	largest int    // the part with the most ground
	outline []edge // without the edges that two parts share
}

// NewArea is the union of polygons, which may touch or overlap. It refuses a
// ring that encloses nothing, leaves the earth or crosses the antimeridian.
func NewArea(polygons []Polygon) (*Area, error) {
	if len(polygons) == 0 {
		return nil, errors.New("there is no polygon")
	}
	r := &region{}
	var (
		all   []edge
		boxes []box
		most  float64
	)
	for i, polygon := range polygons {
		edges, err := polygon.edges()
		if err != nil {
			if len(polygons) > 1 {
				err = fmt.Errorf("in polygon %d, %w", i+1, err)
			}
			return nil, err
		}
		if ground := doubleArea(edges); ground > most {
			r.largest, most = i, ground
		}
		r.parts = append(r.parts, newBands(edges))
		boxes = append(boxes, r.parts[i].bounds)
		all = append(all, edges...)
	}
	if r.outline = dissolve(all); most == 0 || len(r.outline) == 0 {
		return nil, errors.New("the holes leave no ground inside the outline")
	}
	r.grid, r.border = newGrid(boxes, func(int, box) bool { return true }), newBands(r.outline)
	r.sketch = newSketch(r.grid.bounds, r.outline, func(v vertex) bool { return r.holds(box{v, v}, false) })
	return &Area{bounds: r.grid.bounds, shape: r, fingerprint: fingerprint(r.description())}, nil
}

func (r *region) locate(b box) Side {
	if side, sure := r.sketch.locate(b); sure {
		return side
	}
	return r.locateByEdges(b)
}

func (r *region) locateByEdges(b box) Side {
	onBorder := b.min != b.max && r.border.touch(b)
	switch {
	case r.holds(b, onBorder):
		return Inside
	case onBorder:
		return Uncertain
	}
	return Outside
}

func (r *region) holds(b box, onBorder bool) bool {
	if len(r.parts) == 1 {
		return !onBorder && r.border.enclose(b.min)
	}
	for _, i := range r.grid.near(box{b.min, b.min}) {
		// Where polygons overlap, the border of one may run through the middle of another.
		if part := &r.parts[i]; part.enclose(b.min) && (!onBorder || !part.touch(b)) {
			return true
		}
	}
	return false
}

// interior proposes the middle of each stretch of the largest part along a few
// parallels.
func (r *region) interior() []Point {
	const parallels = 15
	part := &r.parts[r.largest]
	_, height := part.bounds.size()
	var middles []Point
	for i := range int64(parallels) {
		at := vertex{part.bounds.min.x, part.bounds.min.y + int32(height*(i+1)/(parallels+1))}
		var crossings []int64
		for _, e := range part.levelWith(box{at, at}) {
			if e.spans(at.y) {
				crossings = append(crossings, int64(e.crossing(int64(at.y))))
			}
		}
		slices.Sort(crossings)
		for stretch := range slices.Chunk(crossings, 2) {
			middles = append(middles, vertex{int32((stretch[0] + stretch[1]) / 2), at.y}.point())
		}
	}
	return append(middles, r.outline[0].from.point())
}

func (r *region) description() []byte {
	var text []byte
	for _, e := range slices.Compact(slices.Clone(r.outline)) {
		for _, n := range [...]int32{e.from.x, e.from.y, e.to.x, e.to.y} {
			text = binary.BigEndian.AppendUint32(text, uint32(n))
		}
	}
	return text
}

// rings joins the outline's edges end to end.
func (r *region) rings() [][]Point {
	onward := map[vertex][]vertex{}
	for _, e := range r.outline {
		onward[e.from] = append(onward[e.from], e.to)
	}
	var rings [][]Point
	for _, e := range r.outline {
		var ring []Point
		for at := e.from; len(onward[at]) > 0; {
			ring = append(ring, at.point())
			next := onward[at]
			onward[at], at = next[1:], next[0]
		}
		if ring != nil {
			rings = append(rings, ring)
		}
	}
	return rings
}
