package geo

import (
	"cmp"
	"slices"
)

// A line is an endless straight line, the same for every edge that lies on it.
type line struct{ dx, dy, offset int64 }

func lineThrough(e edge) line {
	dx, dy := e.to.minus(e.from)
	divisor := gcd(max(dx, -dx), max(dy, -dy)) * int64(e.to.compare(e.from))
	dx, dy = dx/divisor, dy/divisor
	return line{dx, dy, dx*int64(e.from.y) - dy*int64(e.from.x)}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// An end is where an edge starts (+1) or stops (-1) on its line.
type end struct {
	line   line
	at     vertex
	change int
}

func (a end) compare(b end) int {
	if a.line == b.line {
		return a.at.compare(b.at)
	}
	return cmp.Or(cmp.Compare(a.line.dx, b.line.dx), cmp.Compare(a.line.dy, b.line.dy), cmp.Compare(a.line.offset, b.line.offset))
}

// dissolve removes the stretches where edges run over each other in opposite
// directions, which have ground on both sides, and joins edges that continue
// each other. The result's order depends only on the shape.
func dissolve(edges []edge) []edge {
	ends := make([]end, 0, 2*len(edges))
	for _, e := range edges {
		l := lineThrough(e)
		ends = append(ends, end{l, e.from, +1}, end{l, e.to, -1})
	}
	slices.SortFunc(ends, end.compare)

	var (
		kept          []edge
		since         vertex
		running, next int // edges that run forward from since, less those that run back
	)
	for i, e := range ends {
		next += e.change
		if next == running || (i+1 < len(ends) && e.compare(ends[i+1]) == 0) {
			continue
		}
		for range running {
			kept = append(kept, edge{since, e.at})
		}
		for range -running {
			kept = append(kept, edge{e.at, since})
		}
		since, running = e.at, next
	}
	return kept
}
