package render

import (
	"fmt"
	"math"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// An atlas is the map, ready to draw. It has no height if there is nothing on it.
type atlas struct {
	Width, Height int
	Fences        []fence
	Layers        []layer // from the bottom up
	FenceKeys     []fenceKind
	Labels        []label
	PhoneLabels   []label // larger and fewer, since a phone shows the map at half size
	Rulers        []ruler
	Notes         []string
}

// A layer is the incidents that share a mark.
type layer struct {
	Class, Legend string
	Shape         string   // a relative path that starts at the incident
	Marks         []string // where each is, as "x y"
	points        []geo.Point
}

func newAtlas(r *replay.Report) (a atlas) {
	layers, unplaced := newLayers(r)
	var incidents []geo.Point
	for _, l := range layers {
		incidents = append(incidents, l.points...)
	}
	outlines := drawable(r.Fences)
	if len(incidents)+len(outlines) == 0 {
		return a
	}
	var corners [][]geo.Point
	for _, o := range outlines {
		corners = append(corners, slices.Concat(o.Rings...))
	}
	f := newFrame(incidents, corners)

	a = atlas{Width: mapWidth, Height: int(f.height), Rulers: rulers(f.scale)}
	a.drawFences(f, outlines)
	var marks []xy
	for _, l := range layers {
		marks = append(marks, a.drawLayer(f, l)...)
	}
	a.Labels = placeLabels(a.Fences, marks, f.bounds(), labelSize)
	a.PhoneLabels = placeLabels(a.Fences, marks, f.bounds(), phoneLabelSize)

	a.note("Not drawn, for lack of a position: %s.", unplaced, "changed incident")
	if drawn, all := len(layers[0].points), r.Incidents-r.Changed; drawn < all {
		a.Notes = append(a.Notes, fmt.Sprintf("Positions are given for %s of %s.", number(drawn), count(all, "unchanged incident")))
	}
	return a
}

func newLayers(r *replay.Report) (layers []layer, unplaced int) {
	same := layer{Class: "unchanged", Legend: "Unchanged", Shape: "m-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0z"}
	changed := layer{Class: "changed", Legend: "Changed", Shape: "m-3.5-3.5h7v7h-7z"}
	worse := layer{Class: "flagged", Legend: "Flagged", Shape: "m0-7.5l6.5 12h-13z"}
	same.points = valid(r.Unchanged)
	for i := range r.Changes {
		switch c := &r.Changes[i]; {
		case !located(c):
			unplaced++
		case len(c.Flags) > 0:
			worse.points = append(worse.points, *c.Position)
		default:
			changed.points = append(changed.points, *c.Position)
		}
	}
	return []layer{same, changed, worse}, unplaced
}

// drawLayer leaves out a mark that another of its kind would hide.
func (a *atlas) drawLayer(f frame, l layer) (marks []xy) {
	const cell = 4 // map units
	taken, outside := map[xy]bool{}, 0
	for _, p := range l.points {
		at := f.place(p)
		spot := xy{math.Round(at.x / cell), math.Round(at.y / cell)}
		switch {
		case !f.bounds().holds(at):
			outside++
		case !taken[spot]:
			taken[spot] = true
			marks = append(marks, at)
			l.Marks = append(l.Marks, at.String())
		}
	}
	if len(marks) > 0 {
		a.Layers = append(a.Layers, l)
	}
	a.note("Far beyond the edge of the map: %s.", outside, l.Class+" incident")
	return marks
}

func (a *atlas) note(format string, n int, noun string) {
	if n > 0 {
		a.Notes = append(a.Notes, fmt.Sprintf(format, count(n, noun)))
	}
}

func valid(points []geo.Point) []geo.Point {
	return slices.DeleteFunc(slices.Clone(points), func(p geo.Point) bool { return !p.Valid() })
}

func (p xy) String() string { return fmt.Sprintf("%.1f %.1f", p.x, p.y) }
