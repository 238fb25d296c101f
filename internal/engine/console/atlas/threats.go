package atlas

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// threatMarkers are the threats, and then the observations that are held.
func threatMarkers(v report.View) (markers []Marker) {
	for _, t := range v.Threats() {
		markers = append(markers, Marker{
			ID: fmt.Sprint("threat ", t.Number), Type: Threat, Name: fmt.Sprintf("Threat %d, %s", t.Number, t.Kind),
			Status: string(t.Level), Kind: t.Kind, Threat: &t,
			Position: &report.Position{Lat: t.Lat, Lon: t.Lon, Uncertainty: &t.Radius, AgeSeconds: new(0), Source: "estimated"},
		})
	}
	for _, o := range v.Observations() {
		markers = append(markers, Marker{
			ID: o.ID, Type: Observation, Name: o.Source + ", " + o.Kind,
			Status: "observed", Kind: o.Kind, Words: o.Text, Position: o.Position,
		})
	}
	return markers
}
