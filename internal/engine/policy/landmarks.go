package policy

import "github.com/tocsin-mesh/tocsin/internal/engine/geo"

// Landmarks lists what the policy can put a name to on a map: the responders'
// stations, and then the places of each places block.
func (p *Policy) Landmarks() []geo.Label {
	var labels []geo.Label
	for _, r := range p.Responders {
		if r.station != nil {
			labels = append(labels, geo.Label{Name: r.Name + " station", Point: *r.station})
		}
	}
	for _, g := range p.gazetteers {
		labels = append(labels, g.places.Labels()...)
	}
	return labels
}
