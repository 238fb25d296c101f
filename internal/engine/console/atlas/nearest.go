package atlas

import (
	"math"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// Nearest is the responder whose last position is closest to an incident, in a
// straight line. They may be busy, or have moved since.
type Nearest struct {
	ID       string  `json:"id"` // of their Marker
	Name     string  `json:"name"`
	Distance float64 `json:"distance_m"`
	// Uncertainty is that of both positions together; null if either's is unknown.
	Uncertainty *float64 `json:"uncertainty_m"`
	// Bearing is from the incident to the responder, in degrees from true north.
	// It is null when the uncertainty is as great as the distance.
	Bearing *int `json:"bearing"`
}

func (p *Picture) findNearest() {
	var responders []Marker
	for _, m := range p.Markers {
		if m.Type == Responder && m.Position != nil {
			responders = append(responders, m)
		}
	}
	for i, m := range p.Markers {
		if m.Type == Incident && m.Position != nil {
			p.Markers[i].Nearest = nearest(m, responders)
		}
	}
}

// nearest passes over a responder who is the caller.
func nearest(incident Marker, responders []Marker) (best *Nearest) {
	for _, r := range responders {
		distance := float64(pointOf(incident.Position).Distance(pointOf(r.Position)))
		if r.Node != incident.Node && (best == nil || distance < best.Distance) {
			best = measure(incident.Position, r, math.Round(distance))
		}
	}
	return best
}

func measure(from *report.Position, to Marker, distance float64) *Nearest {
	n := &Nearest{ID: to.ID, Name: to.Name, Distance: distance}
	var doubt float64
	for _, known := range []*float64{from.Uncertainty, to.Position.Uncertainty} {
		if known != nil {
			doubt += *known
		}
	}
	if from.Uncertainty != nil && to.Position.Uncertainty != nil {
		n.Uncertainty = &doubt
	}
	if distance > doubt {
		n.Bearing = new(bearing(pointOf(from), pointOf(to.Position)))
	}
	return n
}

func pointOf(p *report.Position) geo.Point { return geo.Point{Lat: p.Lat, Lon: p.Lon} }

// bearing is the course on which the great circle sets out, from 0 to 359.
func bearing(from, to geo.Point) int {
	const radian = math.Pi / 180
	sinFrom, cosFrom := math.Sincos(from.Lat * radian)
	sinTo, cosTo := math.Sincos(to.Lat * radian)
	sinApart, cosApart := math.Sincos((to.Lon - from.Lon) * radian)
	course := math.Atan2(sinApart*cosTo, cosFrom*sinTo-sinFrom*cosTo*cosApart) / radian
	return (int(math.Round(course)) + 360) % 360
}
