package policy

import (
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo/gis"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// A gazetteer is one places block.
type gazetteer struct {
	places *geo.Places
	within geo.Meters
}

// Near names a place close to a position, from the first places block that has
// one. A position that is vaguer than the block's reach is near nothing.
func (p *Policy) Near(at geo.Point, uncertainty geo.Meters) (name string, distance geo.Meters, ok bool) {
	for _, g := range p.gazetteers {
		if uncertainty > g.within {
			continue
		}
		if name, distance, ok = g.places.Nearest(at, g.within); ok {
			break
		}
	}
	return name, distance, ok
}

func (c *compiler) places(b *body) {
	g := gazetteer{within: 250}
	properties := []string{"name"}
	b.require("file", `"gis/landmarks.geojson"`)
	set(b, "within", &g.within, distance)
	setList(b, "name", &properties, text)
	layer, features := c.features(b)
	if layer == nil {
		return
	}
	for _, property := range properties {
		if !hasProperty(layer, property) {
			b.errorAt(b.header(), fmt.Sprintf("The file has no property %q to name places by", property), `Set name = "PROPERTY". `+suggest(property, layer.PropertyNames()))
			return
		}
	}
	var places []geo.Place
	for _, f := range features {
		if name := placeName(f, properties); name != "" {
			places = append(places, geo.Place{Name: name, Points: f.Points, Lines: f.Lines, Polygons: f.Polygons})
		}
	}
	if nameless := len(features) - len(places); nameless > 0 {
		b.warnAt(b.header(), fmt.Sprintf("%d of %d places have no name", nameless, len(features)), "They are left out.")
	}
	if len(places) > 0 && len(places[0].Points) > 0 {
		c.checkNotSwapped(b.header(), places[0].Points[0])
	}
	g.places = geo.NewPlaces(places)
	c.policy.gazetteers = append(c.policy.gazetteers, g)
}

func hasProperty(layer *gis.Layer, name string) bool {
	for _, known := range layer.PropertyNames() {
		if strings.EqualFold(known, name) {
			return true
		}
	}
	return false
}

func placeName(f gis.Feature, properties []string) string {
	var parts []string
	for _, property := range properties {
		value, _ := f.Property(property)
		parts = append(parts, value)
	}
	return radiotext.Cut(radiotext.Inert(strings.Join(parts, " ")), maxNameBytes)
}
