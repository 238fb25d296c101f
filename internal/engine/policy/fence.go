package policy

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// A Fence is a named area.
type Fence struct {
	Rule
	Area *geo.Area
}

// A Location is a position as routing sees it.
type Location struct {
	geo.Point
	Uncertainty geo.Meters // along each axis
	Stale       bool       // too old to say where anyone is now
}

// Side says whether a location is in the fence. One that is stale or missing
// may be anywhere.
func (f *Fence) Side(at *Location) geo.Side {
	if at == nil || at.Stale {
		return geo.Uncertain
	}
	return f.Area.Locate(at.Point, at.Uncertainty)
}

func (f *Fence) mayHold(at *Location) bool { return f.Side(at) != geo.Outside }

func (p *Policy) fence(label string) *Fence {
	if i := slices.IndexFunc(p.Fences, func(f *Fence) bool { return f.Label == label }); i >= 0 {
		return p.Fences[i]
	}
	return nil
}

func (p *Policy) fenceLabels() []string {
	labels := []string{}
	for _, f := range p.Fences {
		labels = append(labels, f.Label)
	}
	return labels
}

func (c *compiler) geofence(b *body) {
	f := &Fence{Rule: Rule{Label: b.identifier(), Source: b.source()}}
	c.policy.Fences = append(c.policy.Fences, f)
	shapes := 0
	if b.has("file") || b.has("match") {
		f.Area, shapes = c.areaFromFile(b), shapes+1
	}
	if b.has("center") || b.has("radius") {
		f.Area, shapes = c.circle(b), shapes+1
	}
	if b.has("polygon") {
		f.Area, shapes = c.polygon(b), shapes+1
	}
	b.known = append(b.known, "file", "match", "center", "radius", "polygon")
	if shapes != 1 {
		b.errorAt(b.header(), "A geofence needs exactly one shape", `Give it a file, or a center and a radius, or a polygon.`)
	}
	if f.Area != nil {
		c.checkNotSwapped(b.header(), f.Area.Interior())
	}
}

func (c *compiler) circle(b *body) *geo.Area {
	var center geo.Point
	var radius geo.Meters
	b.require("center", examplePoint)
	b.require("radius", `"300m"`)
	set(b, "center", &center, c.point)
	set(b, "radius", &radius, distance)
	if !center.Valid() || radius == 0 {
		return nil
	}
	return geo.Circle(center, radius)
}

func (c *compiler) polygon(b *body) *geo.Area {
	var ring []geo.Point
	if setList(b, "polygon", &ring, c.point); len(ring) != len(items(b.attr("polygon"))) {
		return nil
	}
	return b.area("polygon", []geo.Polygon{{ring}})
}

func (c *compiler) areaFromFile(b *body) *geo.Area {
	b.require("file", `"gis/districts.geojson"`)
	layer, features := c.features(b)
	if layer == nil {
		return nil
	}
	var polygons []geo.Polygon
	for _, feature := range features {
		polygons = append(polygons, feature.Polygons...)
	}
	if len(polygons) == 0 {
		b.errorAt(b.attr("file").Range(), "This gives only points or lines, and a fence needs an area", "Export the districts as polygons, or use a center and a radius.")
		return nil
	}
	return b.area("file", polygons)
}

func (b *body) area(setting string, polygons []geo.Polygon) *geo.Area {
	area, err := geo.NewArea(polygons)
	if err != nil {
		b.errorAt(b.attr(setting).Range(), "This shape cannot be a fence", sentence(err.Error()))
	}
	return area
}

const examplePoint = "{ lat = 40.2835, lon = -74.7285 }"

// point insists on names, because half the world's tools put longitude first.
func (c *compiler) point(e hclsyntax.Expression) (geo.Point, error) {
	values, err := object(e, examplePoint, number)
	lat, hasLat := values["lat"]
	lon, hasLon := values["lon"]
	switch p := (geo.Point{Lat: lat, Lon: lon}); {
	case err != nil || !hasLat || !hasLon || len(values) != 2:
		return geo.Point{}, errors.New("write a point like " + examplePoint)
	case p.Valid():
		return p, nil
	case geo.Point{Lat: lon, Lon: lat}.Valid():
		return geo.Point{}, errors.New("a latitude is from -90 to 90, so lat and lon look swapped")
	}
	return geo.Point{}, errors.New("this is not a place in degrees, like " + examplePoint)
}

// checkNotSwapped catches swaps that still give a place on the earth. Towns at
// the poles have time zones of their own, and other towns lie near their zone's
// meridian.
func (c *compiler) checkNotSwapped(at hcl.Range, p geo.Point) {
	zone, swapped := c.policy.Town.Zone, geo.Point{Lat: p.Lon, Lon: p.Lat}
	if zone == nil {
		zone = time.UTC
	}
	name := zone.String()
	if strings.HasPrefix(name, "Arctic/") || strings.HasPrefix(name, "Antarctica/") || slices.Contains(polarZones, name) {
		return
	}
	_, offset := time.Date(2026, 1, 1, 0, 0, 0, 0, zone).Zone()
	offMeridian := func(lon float64) float64 { return math.Abs(math.Remainder(lon-float64(offset)/240, 360)) }
	remedy := fmt.Sprintf("It lies at latitude %.4f, longitude %.4f. GeoJSON and KML put the longitude first; check the order in the source.", p.Lat, p.Lon)
	switch {
	case swapped.Valid() && (p.Lat < -60 || p.Lat > 72) && swapped.Lat >= -60 && swapped.Lat <= 72:
		c.errorAt(at, "Latitude and longitude look swapped: this is near a pole", remedy)
	case zone == time.UTC || offMeridian(p.Lon) < 50:
	case swapped.Valid() && offMeridian(swapped.Lon) < 35:
		c.warnAt(at, "Latitude and longitude may be swapped: this is far from the time zone "+name, remedy)
	case offMeridian(-p.Lon) < 35:
		c.warnAt(at, "The longitude may have the wrong sign: this is far from the time zone "+name, fmt.Sprintf("It is %.4f. West of Greenwich is negative.", p.Lon))
	}
}

var polarZones = []string{"America/Thule", "America/Resolute", "America/Nuuk", "America/Iqaluit", "America/Danmarkshavn"}

func (c *compiler) fenceReference(e hclsyntax.Expression) (*Fence, error) {
	group, name := reference(e)
	if group != "geofence" || name == "" {
		return nil, mistake{summary: "This is not a fence", remedy: "Write geofence.NAME, without quotes."}
	}
	if f := c.policy.fence(name); f != nil {
		return f, nil
	}
	return nil, mistake{summary: fmt.Sprintf("There is no geofence %q", name), remedy: suggest(name, c.policy.fenceLabels())}
}

func (c *compiler) indexFences() {
	if c.problems.Failed() {
		return
	}
	var areas []*geo.Area
	for _, f := range c.policy.Fences {
		areas = append(areas, f.Area)
	}
	c.policy.fenceIndex = geo.NewIndex(areas)
}
