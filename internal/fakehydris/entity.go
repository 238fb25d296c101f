package fakehydris

import (
	"cmp"
	"regexp"
	"slices"
	"time"
)

var urlSafe = regexp.MustCompile(`^[A-Za-z0-9_.~@:-]+$`)

// An Entity has the fields that the engine knows. It drops any other, and leaves out what is zero.
type Entity struct {
	ID         string     `json:"id"`
	Label      string     `json:"label,omitempty"`
	Controller Controller `json:"controller,omitzero"`
	Priority   string     `json:"priority,omitempty"`
	Lifetime   struct {
		Fresh time.Time `json:"fresh,omitzero"`
		Until time.Time `json:"until,omitzero"`
	} `json:"lifetime,omitzero"`
	Geo    *Point `json:"geo,omitempty"`
	Symbol struct {
		Code string `json:"milStd2525C"`
	} `json:"symbol,omitzero"`
	Shape *struct {
		Geometry struct {
			Planar Planar `json:"planar"`
		} `json:"geometry"`
	} `json:"shape,omitempty"`
	Detection *Detection `json:"detection,omitempty"`
}

// A Controller is who pushed an entity.
type Controller struct {
	ID   string `json:"id,omitempty"`
	Node string `json:"node,omitempty"`
}

// A Point is in degrees.
type Point struct {
	Latitude  float64 `json:"latitude,omitempty"`
	Longitude float64 `json:"longitude,omitempty"`
}

// A Planar is a circle or a polygon.
type Planar struct {
	Circle *struct {
		Center Point   `json:"center"`
		Radius float64 `json:"radiusM"`
	} `json:"circle,omitempty"`
	Polygon *struct {
		Outer Ring   `json:"outer"`
		Holes []Ring `json:"holes,omitempty"`
	} `json:"polygon,omitempty"`
}

// A Ring is closed.
type Ring struct {
	Points []Point `json:"points"`
}

// A Detection is what a sensor has seen.
type Detection struct {
	Detector       string `json:"detectorEntityId,omitempty"`
	Classification string `json:"classification,omitempty"`
}

func (e Entity) isOver(now time.Time) bool {
	return !e.Lifetime.Until.IsZero() && !now.Before(e.Lifetime.Until)
}

// over keeps the components that only the old entity has.
func (e Entity) over(old Entity) Entity {
	e.Label, e.Controller, e.Priority = cmp.Or(e.Label, old.Label), cmp.Or(e.Controller, old.Controller), cmp.Or(e.Priority, old.Priority)
	e.Geo, e.Symbol, e.Shape = cmp.Or(e.Geo, old.Geo), cmp.Or(e.Symbol, old.Symbol), cmp.Or(e.Shape, old.Shape)
	e.Detection = cmp.Or(e.Detection, old.Detection)
	return e
}

type filter struct {
	Controller *Controller `json:"controller"`
	Components []int       `json:"component"`
	Or         []filter    `json:"or"`
}

func (f filter) matches(e Entity) bool {
	if len(f.Or) > 0 {
		return slices.ContainsFunc(f.Or, func(one filter) bool { return one.matches(e) })
	}
	has := map[int]bool{11: e.Geo != nil, 16: e.Detection != nil, 25: e.Shape != nil}
	lacksOne := slices.ContainsFunc(f.Components, func(number int) bool { return !has[number] })
	return !lacksOne && (f.Controller == nil || f.Controller.ID == e.Controller.ID)
}
