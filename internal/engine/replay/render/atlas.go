package render

import (
	"fmt"
	"math"
	"slices"
	"strings"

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
	beyond        []string // what is off the map: "2 changed incidents"
}

// A layer is the incidents that share a mark.
type layer struct {
	Class, Legend string
	Shape         string   // a relative path that starts at the incident
	Marks         []string // where each is, as "x y"
	spacing       float64  // map units; marks that are nearer merge
	points        []geo.Point
}

func newAtlas(r *replay.Report) (a atlas) {
	same, changed, worse := newLayers(r)
	incidents := slices.Concat(same.points, changed.points, worse.points)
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
	s := scene{bounds: f.bounds(), fences: a.Fences}
	s.marks = slices.Concat(a.drawLayer(f, same), a.drawLayer(f, changed))
	s.flags = a.drawLayer(f, worse)
	a.Labels, a.PhoneLabels = s.labels(labelSize), s.labels(phoneLabelSize)
	unplaced := len(r.Changes) - len(changed.points) - len(worse.points)
	a.explain(unplaced, len(same.points), r.Incidents-r.Changed)
	return a
}

// explain says what the map does not show.
func (a *atlas) explain(unplaced, sampled, unchanged int) {
	if len(a.beyond) > 0 {
		a.Notes = append(a.Notes, "Beyond the edge of the map: "+strings.Join(a.beyond, ", ")+".")
	}
	if unplaced > 0 {
		a.Notes = append(a.Notes, "Not drawn, for lack of a position: "+count(unplaced, "changed incident")+".")
	}
	if sampled < unchanged {
		a.Notes = append(a.Notes, fmt.Sprintf("The dots stand for %s of %s.", number(sampled), count(unchanged, "unchanged incident")))
	}
}

func newLayers(r *replay.Report) (same, changed, worse layer) {
	same = layer{Class: "unchanged", Legend: "Unchanged", Shape: "m-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0z", spacing: 5}
	changed = layer{Class: "changed", Legend: "Changed", Shape: "m-3.5-3.5h7v7h-7z", spacing: 10}
	worse = layer{Class: "flagged", Legend: "Flagged", Shape: "m0-7.5l6.5 12h-13z", spacing: 8}
	same.points = valid(r.Unchanged)
	for i := range r.Changes {
		switch c := &r.Changes[i]; {
		case !located(c):
			continue
		case len(c.Flags) > 0:
			worse.points = append(worse.points, *c.Position)
		default:
			changed.points = append(changed.points, *c.Position)
		}
	}
	return same, changed, worse
}

// drawLayer leaves out a mark that another of its kind would hide.
func (a *atlas) drawLayer(f frame, l layer) (marks []xy) {
	taken, outside := map[xy]bool{}, 0
	for _, p := range l.points {
		at := f.place(p)
		spot := xy{math.Round(at.x / l.spacing), math.Round(at.y / l.spacing)}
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
	a.leaveOff(outside, l.Class+" incident")
	return marks
}

func (a *atlas) leaveOff(n int, noun string) {
	if n > 0 {
		a.beyond = append(a.beyond, count(n, noun))
	}
}

func valid(points []geo.Point) []geo.Point {
	return slices.DeleteFunc(slices.Clone(points), func(p geo.Point) bool { return !p.Valid() })
}
