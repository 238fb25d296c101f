package render

import (
	"math"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// The map's size, in the units of its SVG: about a pixel each on a desktop.
const (
	mapWidth     = 720
	mapMaxHeight = 600
	mapMinHeight = 320
	mapMargin    = 24
)

const (
	metersPerDegree = 111_195
	minSpan         = 500    // metres: a lone incident still gets a neighbourhood
	minReach        = 15_000 // metres: the outskirts of a dense town are not outliers
)

// An xy is a place on a plane, with y growing southwards as it does in SVG.
type xy struct{ x, y float64 }

// A box is a rectangle on a plane.
type box struct{ min, max xy }

// noBox overlaps nothing, and grows to be whatever is first added to it.
var noBox = box{xy{math.Inf(1), math.Inf(1)}, xy{math.Inf(-1), math.Inf(-1)}}

func (b box) with(p xy) box {
	return box{xy{min(b.min.x, p.x), min(b.min.y, p.y)}, xy{max(b.max.x, p.x), max(b.max.y, p.y)}}
}

func (b box) overlaps(c box) bool {
	return b.min.x <= c.max.x && c.min.x <= b.max.x && b.min.y <= c.max.y && c.min.y <= b.max.y
}

func (b box) holds(p xy) bool { return b.overlaps(box{p, p}) }

// A frame puts the earth on the map, north up, at one scale on both axes.
type frame struct {
	origin geo.Point
	centre xy      // of the map, in metres from the origin
	scale  float64 // map units per metre
	height float64
}

// newFrame fits the incidents and the fences' points, apart from any that lie
// far from the rest. There must be at least one of either.
func newFrame(incidents []geo.Point, fences [][]geo.Point) frame {
	const enough = 8 // incidents, to say where the town is without help from its fences
	sample := incidents
	if len(sample) < enough {
		sample = slices.Concat(incidents, slices.Concat(fences...))
	}
	f := frame{origin: geo.Point{
		Lat: quantile(sample, 0.5, func(p geo.Point) float64 { return p.Lat }),
		Lon: quantile(sample, 0.5, func(p geo.Point) float64 { return p.Lon }),
	}}
	distance := func(p geo.Point) float64 { return math.Hypot(f.meters(p).x, f.meters(p).y) }
	reach := max(minReach, 5*quantile(sample, 0.75, distance))
	far := func(p geo.Point) bool { return distance(p) > reach }

	fitted := slices.DeleteFunc(slices.Clone(sample), far)
	for _, fence := range fences {
		if !slices.ContainsFunc(fence, far) {
			fitted = append(fitted, fence...)
		}
	}
	f.fit(fitted)
	return f
}

func (f *frame) fit(points []geo.Point) {
	extent := noBox
	for _, p := range points {
		extent = extent.with(f.meters(p))
	}
	wide := max(minSpan, extent.max.x-extent.min.x)
	tall := max(minSpan, extent.max.y-extent.min.y)
	f.centre = xy{(extent.min.x + extent.max.x) / 2, (extent.min.y + extent.max.y) / 2}
	f.scale = min((mapWidth-2*mapMargin)/wide, (mapMaxHeight-2*mapMargin)/tall)
	f.height = max(mapMinHeight, math.Round(tall*f.scale+2*mapMargin))
}

// meters is an equirectangular projection, which over a county is true to about 1%.
func (f frame) meters(p geo.Point) xy {
	east := math.Remainder(p.Lon-f.origin.Lon, 360) * math.Cos(f.origin.Lat*math.Pi/180)
	return xy{east * metersPerDegree, (f.origin.Lat - p.Lat) * metersPerDegree}
}

func (f frame) place(p geo.Point) xy {
	m := f.meters(p)
	return xy{mapWidth/2 + (m.x-f.centre.x)*f.scale, f.height/2 + (m.y-f.centre.y)*f.scale}
}

func (f frame) bounds() box { return box{max: xy{mapWidth, f.height}} }

func quantile(points []geo.Point, q float64, measure func(geo.Point) float64) float64 {
	values := make([]float64, len(points))
	for i, p := range points {
		values[i] = measure(p)
	}
	slices.Sort(values)
	return values[int(q*float64(len(values)-1))]
}
