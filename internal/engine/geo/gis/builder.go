package gis

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// An xy is a position as the file gives it: east, then north.
type xy struct{ x, y float64 }

// A shape is a feature's geometry before it is checked and converted.
type shape struct {
	points   []xy
	lines    [][]xy
	polygons [][][]xy
	rings    [][]xy // instead of polygons, when outlines and holes are yet to be told apart
}

// A builder gathers a Layer. Every format goes through add, so all share the
// same checks, limits and warnings.
type builder struct {
	features   []Feature
	warnings   []warning
	vertices   int
	properties int
	member     string // in a zip of several layers, the one being read
}

// add converts a feature and keeps it. where is "feature 3" or "line 12".
func (b *builder) add(where string, properties map[string]string, s shape, system crs) error {
	f, err := b.feature(where, s, system)
	if err != nil {
		return fmt.Errorf("%s: %w", where, err)
	}
	f.Properties = properties
	if len(f.Points)+len(f.Lines)+len(f.Polygons) == 0 {
		b.warn("left out for having no shape", where)
		return nil
	}
	b.features = append(b.features, f)
	b.properties += len(properties)
	return b.checkSize()
}

func (b *builder) checkSize() error {
	switch {
	case len(b.features) > maxFeatures:
		return errTooManyFeatures
	case b.properties > maxProperties:
		return errTooManyProperties
	}
	return nil
}

func (b *builder) feature(where string, s shape, system crs) (f Feature, err error) {
	if f.Points, err = b.convert(s.points, system); err != nil {
		return f, err
	}
	for _, line := range s.lines {
		path, err := b.convert(system.densify(line), system)
		if err != nil {
			return f, err
		}
		if len(path) > 0 {
			f.Lines = append(f.Lines, path)
		}
	}
	for i := range s.rings {
		s.polygons = append(s.polygons, s.rings[i:i+1])
	}
	for _, rings := range s.polygons {
		polygon, err := b.polygon(where, rings, system)
		if err != nil {
			return f, err
		}
		if len(polygon) > 0 {
			f.Polygons = append(f.Polygons, polygon)
		}
	}
	if len(s.rings) > 0 {
		f.Polygons, err = b.nest(where, f.Polygons)
	}
	return f, err
}

// polygon leaves out the slivers that editing leaves behind in real files.
func (b *builder) polygon(where string, rings [][]xy, system crs) (geo.Polygon, error) {
	var polygon geo.Polygon
	for i, ring := range rings {
		points, err := b.convert(system.densify(ring), system)
		if err != nil {
			return nil, err
		}
		if geo.Encloses(points) {
			polygon = append(polygon, points)
			continue
		}
		b.warn("a ring was left out because it encloses no ground", where)
		if i == 0 {
			break
		}
	}
	return polygon, nil
}

func (b *builder) convert(positions []xy, system crs) ([]geo.Point, error) {
	if b.vertices += len(positions); b.vertices > maxVertices {
		return nil, errTooManyVertices
	}
	points := slices.Grow([]geo.Point(nil), len(positions))
	for _, position := range positions {
		p, err := system.point(position)
		if err != nil {
			return nil, err
		}
		points = append(points, p)
	}
	return points, nil
}

func (b *builder) finish() (*Layer, error) {
	layer := &Layer{Features: b.features}
	for _, w := range b.warnings {
		layer.Warnings = append(layer.Warnings, w.String())
	}
	if len(layer.Features) > 0 {
		return layer, nil
	}
	if len(layer.Warnings) > 0 {
		return nil, fmt.Errorf("the file has no shape that can be used (%s)", strings.Join(layer.Warnings, "; "))
	}
	return nil, errors.New("the file has no shapes: check that the layer was not empty or filtered, and export it again")
}
