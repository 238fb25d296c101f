package render

import (
	"math"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// A fence is an outline on the map.
type fence struct {
	Class, Label string
	name         string // the label without what happens to the fence
	rings        [][]xy
	bounds       box
}

// drawable drops the points that are nowhere, and what has no area without them.
func drawable(outlines []replay.Outline) (kept []replay.Outline) {
	for _, o := range outlines {
		var rings [][]geo.Point
		for _, ring := range o.Rings {
			if ring = valid(ring); len(ring) >= 3 {
				rings = append(rings, ring)
			}
		}
		if o.Rings = rings; len(rings) > 0 {
			kept = append(kept, o)
		}
	}
	return kept
}

// drawFences draws the fences that change over those that do not.
func (a *atlas) drawFences(f frame, outlines []replay.Outline) {
	shapes := census{}
	for _, o := range outlines {
		shapes[o.Label]++
	}
	for _, kind := range []fenceKind{keptFence, addedFence, removedFence} {
		before, outside := len(a.Fences), 0
		for _, o := range outlines {
			if kindOf(o) != kind {
				continue
			}
			if drawn := newFence(f, o, shapes[o.Label] > 1); drawn.bounds.overlaps(f.bounds()) {
				a.Fences = append(a.Fences, drawn)
			} else {
				outside++
			}
		}
		if len(a.Fences) > before {
			a.FenceKeys = append(a.FenceKeys, kind)
		}
		a.leaveOff(outside, kind.Class+" fence")
	}
}

func newFence(f frame, o replay.Outline, redrawn bool) fence {
	const maxLabel = 32 // characters
	kind := kindOf(o)
	suffix := kind.alone
	if redrawn {
		suffix = kind.redrawn
	}
	name := clip(printable(o.Label), maxLabel)
	drawn := fence{Class: kind.Class, Label: name + suffix, name: name, bounds: noBox}
	for _, ring := range o.Rings {
		var corners []xy
		for _, p := range ring {
			at := f.place(p)
			drawn.bounds = drawn.bounds.with(at)
			corners = append(corners, at)
		}
		drawn.rings = append(drawn.rings, slices.CompactFunc(corners, sameUnit))
	}
	return drawn
}

// sameUnit reports whether the map is too coarse to tell p from q.
func sameUnit(p, q xy) bool {
	return math.Round(p.x) == math.Round(q.x) && math.Round(p.y) == math.Round(q.y)
}

// Path is the fence as SVG path data.
func (f fence) Path() string {
	var path strings.Builder
	for _, ring := range f.rings {
		command := "M"
		for _, p := range ring {
			path.WriteString(command + p.String())
			command = "L"
		}
		path.WriteString("z")
	}
	return path.String()
}
