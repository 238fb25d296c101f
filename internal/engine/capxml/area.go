package capxml

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

const (
	// maxVertices bounds the corners, circles, areas and geocodes of an alert, together.
	maxVertices = 20_000
	maxRadiusKM = 5000
	maxGeocode  = 40 // bytes
)

type areaXML struct {
	Name     string   `xml:"areaDesc"`
	Polygons []string `xml:"polygon"`
	Circles  []string `xml:"circle"`
	Geocodes []string `xml:"geocode>value"`
}

var spacedComma = regexp.MustCompile(`\s*,\s*`)

func (r *reader) area(in areaXML) event.AlertArea {
	area := event.AlertArea{Name: tidy(in.Name, maxLine)}
	r.spend(1 + len(in.Geocodes))
	for _, text := range in.Polygons {
		if ring := r.polygon(text); ring != nil {
			area.Polygons = append(area.Polygons, ring)
		}
	}
	for _, text := range in.Circles {
		if strings.TrimSpace(text) != "" {
			area.Circles = append(area.Circles, r.circle(text))
		}
	}
	for _, code := range in.Geocodes {
		if code = tidy(code, maxGeocode); code != "" {
			area.Geocodes = append(area.Geocodes, code)
		}
	}
	return area
}

// spend counts vertices, and reports whether reading should go on.
func (r *reader) spend(n int) bool {
	if r.vertices += n; r.vertices > maxVertices {
		r.fail("the alert is over the limit of %d vertices and geocodes", maxVertices)
	}
	return r.err == nil
}

// polygon is nil for an empty element and for a sliver with no ground in it. Real
// alerts have both.
func (r *reader) polygon(text string) (ring []geo.Point) {
	if !r.spend(strings.Count(text, ",")) {
		return nil
	}
	for pair := range strings.FieldsSeq(spacedComma.ReplaceAllString(text, ",")) {
		if ring = append(ring, r.point("polygon", pair)); r.err != nil {
			return nil
		}
	}
	if !geo.Encloses(ring) {
		return nil
	}
	if _, err := geo.NewArea([]geo.Polygon{{ring}}); err != nil {
		r.fail("a <polygon> cannot be used: %v", err)
	}
	return ring
}

func (r *reader) circle(text string) event.AlertCircle {
	center, radius, _ := strings.Cut(spacedComma.ReplaceAllString(tidy(text, maxLine), ","), " ")
	km, err := strconv.ParseFloat(radius, 64)
	if inRange := km >= 0 && km <= maxRadiusKM; err != nil || !inRange {
		r.fail("a <circle> is %.60q, and must be latitude,longitude and then a radius of 0 to %d km", text, maxRadiusKM)
	}
	r.spend(1)
	return event.AlertCircle{Point: r.point("circle", center), Radius: geo.Meters(max(1, km*1000))}
}

func (r *reader) point(element, pair string) geo.Point {
	latText, lonText, _ := strings.Cut(pair, ",")
	lat, latErr := strconv.ParseFloat(latText, 64)
	lon, lonErr := strconv.ParseFloat(lonText, 64)
	if onEarth := math.Abs(lat) <= 90 && math.Abs(lon) <= 180; latErr != nil || lonErr != nil || !onEarth {
		r.fail("a <%s> holds %.40q, which is not latitude,longitude in degrees, in that order", element, pair)
	}
	return geo.Point{Lat: lat, Lon: lon}
}
