package gis

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

func (s *shape) addJSON(g *jsonObject) error {
	switch strings.ToLower(g.Type) {
	case "point":
		return appendOne(&s.points, g)
	case "multipoint":
		return appendMany(&s.points, g)
	case "linestring":
		return appendOne(&s.lines, g)
	case "multilinestring":
		return appendMany(&s.lines, g)
	case "polygon":
		return appendOne(&s.polygons, g)
	case "multipolygon":
		return appendMany(&s.polygons, g)
	case "geometrycollection":
		for i := range g.Geometries {
			if err := s.addJSON(&g.Geometries[i]); err != nil {
				return err
			}
		}
		return nil
	}
	if g.Rings != nil {
		return errEsriJSON
	}
	return fmt.Errorf(`the "type" is %s, where GeoJSON has "Feature" or a shape such as "Polygon" or "Point": export the file again`, quote(g.Type))
}

func appendOne[T any](list *[]T, g *jsonObject) error {
	if g.empty() {
		return nil
	}
	*list = append(*list, *new(T))
	return g.decodeCoordinates(&(*list)[len(*list)-1])
}

func appendMany[T any](list *[]T, g *jsonObject) error {
	if g.empty() {
		return nil
	}
	var more []T
	err := g.decodeCoordinates(&more)
	*list = append(*list, more...)
	return err
}

func (o *jsonObject) empty() bool {
	return len(bytes.Trim(o.Coordinates, "[] \t\n")) == 0 || string(o.Coordinates) == "null"
}

func (o *jsonObject) decodeCoordinates(into any) error {
	// Counting first saves building a huge list out of bare numbers.
	bare := bytes.Count(o.Coordinates, []byte(",")) > 4*bytes.Count(o.Coordinates, []byte("["))
	if bare || json.Unmarshal(o.Coordinates, into) != nil {
		return fmt.Errorf("the coordinates do not make a %s: each position must be [longitude, latitude] in plain numbers, inside the right number of brackets", o.Type)
	}
	return nil
}

var errNotAPosition = errors.New("not a position")

// UnmarshalJSON reads [x, y], and ignores a height and a measure after them.
func (p *xy) UnmarshalJSON(text []byte) error {
	inside, isList := bytes.CutPrefix(text, []byte("["))
	first, rest, _ := bytes.Cut(bytes.TrimSuffix(inside, []byte("]")), []byte(","))
	second, rest, _ := bytes.Cut(rest, []byte(","))
	x, errX := strconv.ParseFloat(string(bytes.Trim(first, " \t\n\"")), 64)
	y, errY := strconv.ParseFloat(string(bytes.Trim(second, " \t\n\"")), 64)
	if !isList || errX != nil || errY != nil || bytes.Count(rest, []byte(",")) > 1 {
		return errNotAPosition
	}
	*p = xy{x, y}
	return nil
}
