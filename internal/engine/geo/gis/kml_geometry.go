package gis

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

func (b *builder) gatherKML(s *shape, parent *element) error {
	for _, e := range parent.children {
		var (
			positions []xy
			rings     [][]xy
			err       error
		)
		switch e.tag {
		case "point":
			positions, err = kmlCoordinates(e)
			s.points = append(s.points, positions...)
		case "linestring":
			positions, err = kmlCoordinates(e)
			s.lines = append(s.lines, positions)
		case "linearring":
			positions, err = kmlCoordinates(e)
			s.polygons = append(s.polygons, [][]xy{positions})
		case "polygon":
			rings, err = kmlRings(e)
			s.polygons = append(s.polygons, rings)
		case "multigeometry":
			err = b.gatherKML(s, e)
		case "track", "multitrack", "model":
			b.warn("a GPS track or 3D model was left out", fmt.Sprintf("line %d", e.line))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func kmlRings(polygon *element) ([][]xy, error) {
	outer, err := kmlCoordinates(polygon.child("outerboundaryis").child("linearring"))
	if err != nil {
		return nil, err
	}
	rings := [][]xy{outer}
	for _, boundary := range polygon.children {
		if boundary.tag != "innerboundaryis" {
			continue
		}
		// The standard allows one ring here, but Google Earth writes several.
		for _, ring := range boundary.children {
			hole, err := kmlCoordinates(ring)
			if err != nil {
				return nil, err
			}
			rings = append(rings, hole)
		}
	}
	return rings, nil
}

var spacedComma = regexp.MustCompile(`[\s\pZ]*,[\s\pZ]*`)

func kmlCoordinates(geometry *element) ([]xy, error) {
	e := geometry.child("coordinates")
	var positions []xy
	for tuple := range strings.FieldsSeq(spacedComma.ReplaceAllLiteralString(e.String(), ",")) {
		first, rest, _ := strings.Cut(tuple, ",")
		second, height, _ := strings.Cut(rest, ",")
		x, errX := strconv.ParseFloat(first, 64)
		y, errY := strconv.ParseFloat(second, 64)
		if errX != nil || errY != nil || strings.Contains(height, ",") {
			return nil, fmt.Errorf("line %d: %s is not a position: write longitude,latitude with decimal points, and a space between one position and the next", e.line, quote(tuple))
		}
		if positions = append(positions, xy{x, y}); len(positions) > maxVertices {
			return nil, errTooManyVertices
		}
	}
	return positions, nil
}
