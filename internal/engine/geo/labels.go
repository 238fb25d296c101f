package geo

// A Label is a name at a point.
type Label struct {
	Name string `json:"name"`
	Point
}

// Labels gives each place one point at which to write its name: the middle of
// its largest polygon's bounds, or else of its longest segment. They are in the
// order in which the places were given.
func (p *Places) Labels() []Label {
	best := make([]*piece, len(p.names))
	for i := range p.pieces {
		candidate := &p.pieces[i]
		if held := best[candidate.place]; held == nil || candidate.outweighs(held) {
			best[candidate.place] = candidate
		}
	}
	var labels []Label
	for place, chosen := range best {
		if chosen != nil {
			from, to := chosen.edge.from.point(), chosen.edge.to.point()
			labels = append(labels, Label{p.names[place], Point{(from.Lat + to.Lat) / 2, (from.Lon + to.Lon) / 2}})
		}
	}
	return labels
}

func (p *piece) outweighs(other *piece) bool {
	if p.size != other.size {
		return p.size > other.size
	}
	return p.length() > other.length()
}

func (p *piece) length() Meters { return p.edge.from.point().Distance(p.edge.to.point()) }
