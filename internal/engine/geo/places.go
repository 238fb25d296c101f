package geo

import (
	"cmp"
	"math"
	"slices"
)

// A Place is something that a responder knows by name: an address, a road or a park.
type Place struct {
	Name     string
	Points   []Point
	Lines    [][]Point
	Polygons []Polygon
}

// Places finds the place nearest to a position. It never changes and is safe
// for concurrent use.
type Places struct {
	names []string
	// pieces is a balanced tree: each range's root is its middle element.
	pieces []piece
}

// A piece is a point or a segment of a place, or the ground within a polygon.
type piece struct {
	edge   edge   // for a polygon, the diagonal of its bounds
	below  box    // holds this piece and its subtree
	ground *bands // nil but for a polygon
	size   float64
	place  int
}

// NewPlaces indexes places. Points that are not on the earth are left out, and
// a polygon that [NewArea] would refuse counts only as its edges.
func NewPlaces(places []Place) *Places {
	p := &Places{}
	for i, place := range places {
		p.names = append(p.names, place.Name)
		for _, at := range place.Points {
			p.addSegment(i, at, at)
		}
		for _, path := range place.Lines {
			for j, at := range path {
				p.addSegment(i, at, path[min(j+1, len(path)-1)])
			}
		}
		for _, polygon := range place.Polygons {
			p.addPolygon(i, polygon)
		}
	}
	plant(p.pieces)
	return p
}

func (p *Places) addSegment(place int, from, to Point) {
	if onEarth(from) && onEarth(to) {
		p.pieces = append(p.pieces, piece{edge: edge{vertexOf(from), vertexOf(to)}, place: place})
	}
}

func (p *Places) addPolygon(place int, polygon Polygon) {
	for _, ring := range polygon {
		for i, at := range ring {
			p.addSegment(place, at, ring[(i+1)%len(ring)])
		}
	}
	if edges, err := polygon.edges(); err == nil {
		ground := newBands(edges)
		diagonal := edge{ground.bounds.min, ground.bounds.max}
		p.pieces = append(p.pieces, piece{edge: diagonal, ground: &ground, size: doubleArea(edges), place: place})
	}
}

// plant orders pieces as a tree, splitting each range across its longer side.
func plant(pieces []piece) {
	if len(pieces) == 0 {
		return
	}
	bounds := nowhere
	for i := range pieces {
		bounds = bounds.union(pieces[i].edge.bounds())
	}
	if width, height := bounds.size(); width > height {
		slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.edge.from.x, b.edge.from.x) })
	} else {
		slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.edge.from.y, b.edge.from.y) })
	}
	root := len(pieces) / 2
	pieces[root].below = bounds
	plant(pieces[:root])
	plant(pieces[root+1:])
}

// Nearest names the closest place that is no farther than within. The distance
// is to a road's nearest segment, and 0 inside a polygon. Of polygons that hold
// the position the smallest wins, so a school beats its town; other ties go to
// the place given first. It does not look across the antimeridian.
func (p *Places) Nearest(at Point, within Meters) (name string, distance Meters, ok bool) {
	if !onEarth(at) {
		return "", 0, false
	}
	s := search{view: viewFrom(at), distance: within}
	s.visit(p.pieces)
	if s.best == nil {
		return "", 0, false
	}
	return p.names[s.best.place], s.distance, true
}

type search struct {
	view     view
	best     *piece
	distance Meters
}

func (s *search) visit(pieces []piece) {
	if len(pieces) == 0 || s.reach(pieces) > s.distance {
		return
	}
	root := len(pieces) / 2
	s.consider(&pieces[root])
	near, far := pieces[:root], pieces[root+1:]
	if s.reach(far) < s.reach(near) {
		near, far = far, near
	}
	s.visit(near)
	s.visit(far)
}

// reach is the least distance at which any piece of a subtree could lie.
func (s *search) reach(pieces []piece) Meters {
	if len(pieces) == 0 {
		return Meters(math.Inf(1))
	}
	return s.view.toBox(pieces[len(pieces)/2].below)
}

func (s *search) consider(p *piece) {
	var distance Meters
	if p.ground == nil {
		distance = s.view.toEdge(p.edge)
	} else if !p.ground.enclose(s.view.origin) {
		return
	}
	if distance < s.distance || (distance == s.distance && p.precedes(s.best)) {
		s.best, s.distance = p, distance
	}
}

func (p *piece) precedes(q *piece) bool {
	return q == nil || cmp.Or(cmp.Compare(p.size, q.size), cmp.Compare(p.place, q.place)) < 0
}
