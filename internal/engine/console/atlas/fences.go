package atlas

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// How many corners are drawn of one fence, and of all together.
const (
	maxFenceCorners = 4000
	maxCorners      = 100_000
)

// A FeatureCollection is fences as GeoJSON.
type FeatureCollection struct {
	Type     string    `json:"type"`
	Features []Feature `json:"features"`
}

// A Feature is one fence.
type Feature struct {
	Type       string     `json:"type"`
	Properties Properties `json:"properties"`
	Geometry   Geometry   `json:"geometry"`
}

// Properties name a fence, and say where to write the name.
type Properties struct {
	Label  string    `json:"label"`
	Anchor geo.Point `json:"anchor"` // well inside it
}

// A Geometry is always a MultiPolygon.
type Geometry struct {
	Type        string   `json:"type"`
	Coordinates [][]Path `json:"coordinates"`
}

// Fences outlines a policy's fences for drawing. An intricate one loses its
// least visible corners, so the result is not for deciding what is inside.
func Fences(p *policy.Policy) FeatureCollection {
	fences := FeatureCollection{Type: "FeatureCollection", Features: []Feature{}}
	for _, fence := range p.Fences {
		rings := fence.Area.Outline(min(maxFenceCorners, maxCorners/len(p.Fences)))
		fences.Features = append(fences.Features, Feature{
			Type:       "Feature",
			Properties: Properties{Label: fence.Label, Anchor: fence.Area.Interior()},
			Geometry:   Geometry{Type: "MultiPolygon", Coordinates: nest(rings)},
		})
	}
	return fences
}
