package board

import (
	"cmp"
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxUncertainty is the vaguest place, in metres, that a call may give.
const maxUncertainty = 50_000

// A Call is an emergency that a dispatcher takes down.
type Call struct {
	Kind  string `json:"kind"`
	Words string `json:"words,omitempty"`
	// Name and Place are a walk-in caller's.
	Name  string `json:"name,omitempty"`
	Place *Place `json:"place,omitempty"`
	// Node is given in their stead for someone with a radio, such as a sender in the inbox.
	Node hal.NodeID `json:"node,omitempty"`
}

// A Place is where a walk-in caller says that the emergency is.
type Place struct {
	Lat         float64 `json:"lat"`
	Lon         float64 `json:"lon"`
	Uncertainty float64 `json:"uncertainty_m,omitempty"` // 0 when unknown
}

func (d desk) call(r *http.Request, in Call) (report.Card, error) {
	if err := in.check(); err != nil {
		return report.Card{}, err
	}
	o := event.Order{Verb: event.OrderCall, Kind: in.Kind, Name: in.Name, Words: in.Words, Node: in.Node}
	if p := in.Place; p != nil {
		o.Place = &hal.Fix{Lat: p.Lat, Lon: p.Lon, Uncertainty: p.Uncertainty}
	}
	done, err := d.order(r, o)
	if err != nil {
		return report.Card{}, err
	}
	return d.card(done.Incident)
}

func (c Call) check() error {
	switch p := c.Place; {
	case c.Kind == "":
		return invalid(`say what kind of emergency it is, like "fire"`)
	case c.Node != 0 && (c.Name != "" || p != nil):
		return invalid("a node has its own name and place: leave them out, or put coordinates in the words")
	case p != nil && !(geo.Point{Lat: p.Lat, Lon: p.Lon}).Valid():
		return invalid("the place is not on the map: give latitude and longitude in degrees, like 40.2835 and -74.7285")
	case p != nil && (p.Uncertainty < 0 || p.Uncertainty > maxUncertainty):
		return invalid("the place's uncertainty must be from 0 to %d metres", maxUncertainty)
	}
	return cmp.Or(checkLength("kind", c.Kind, maxLabel), checkLength("name", c.Name, maxName), checkLength("text", c.Words, maxWords))
}
