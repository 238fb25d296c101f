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
	middle := len(sample) / 2
	f := frame{origin: geo.Point{
		Lat: sorted(sample, func(p geo.Point) float64 { return p.Lat })[middle],
		Lon: sorted(sample, func(p geo.Point) float64 { return p.Lon })[middle],
	}}
	reach := f.reach(sample)
	far := func(p geo.Point) bool { return f.distance(p) > reach }

	fitted := slices.DeleteFunc(slices.Clone(sample), far)
	for _, fence := range fences {
		if !slices.ContainsFunc(fence, far) {
			fitted = append(fitted, fence...)
		}
	}
	f.fit(fitted)
	return f
}

// reach is the distance from the origin at which outliers begin. Past the bulk
// of the points it goes on growing until it meets a wide gap.
func (f frame) reach(points []geo.Point) float64 {
	const gap = 1.5 // the ratio of one distance to the last
	distances := sorted(points, f.distance)
	reach := max(minReach, 4*distances[(len(distances)-1)*3/4])
	for _, d := range distances {
		if d <= reach {
			reach = max(reach, gap*d)
		}
	}
	return reach
}

func (f frame) distance(p geo.Point) float64 {
	m := f.meters(p)
	return math.Hypot(m.x, m.y)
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

func sorted(points []geo.Point, measure func(geo.Point) float64) []float64 {
	values := make([]float64, len(points))
	for i, p := range points {
		values[i] = measure(p)
	}
	slices.Sort(values)
	return values
}
