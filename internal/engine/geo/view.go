package geo

import "math"

// A view is a flat map centred on one point. Out to 10 km, and short of the
// polar circles, its distances are within a thousandth of the great circle's.
//
// Products are converted to float64 before they are added, which stops a
// compiler fusing the two steps on some processors and not on others.
type view struct {
	origin vertex
	xScale float64 // the width of a step over its height
}

const metersPerStep = metersPerDegree / stepsPerDegree

func viewFrom(p Point) view {
	return view{origin: vertexOf(p), xScale: math.Cos(radians(p.Lat))}
}

func (w view) project(v vertex) (x, y float64) {
	dx, dy := v.minus(w.origin)
	return float64(float64(dx) * w.xScale), float64(dy)
}

func length(x, y float64) Meters {
	return metersPerStep * Meters(math.Sqrt(float64(x*x)+float64(y*y)))
}

func (w view) toBox(b box) Meters {
	return length(w.project(vertex{min(max(w.origin.x, b.min.x), b.max.x), min(max(w.origin.y, b.min.y), b.max.y)}))
}

func (w view) toEdge(e edge) Meters {
	ax, ay := w.project(e.from)
	bx, by := w.project(e.to)
	dx, dy := bx-ax, by-ay
	along, whole := -float64(ax*dx)-float64(ay*dy), float64(dx*dx)+float64(dy*dy)
	switch {
	case along <= 0:
		return length(ax, ay)
	case along >= whole:
		return length(bx, by)
	}
	t := along / whole
	// Rounding must not bring an edge nearer than its box, or a search could skip it.
	return max(length(ax+float64(t*dx), ay+float64(t*dy)), w.toBox(e.bounds()))
}
