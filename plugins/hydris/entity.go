package main

import (
	"reflect"
	"time"
)

// An entity is the part of Hydris's Entity that is used here. The engine leaves
// out what is zero, and ignores a field whose name it does not know.
type entity struct {
	ID         string     `json:"id"`
	Label      string     `json:"label,omitempty"`
	Controller byID       `json:"controller"`
	Lifetime   lifetime   `json:"lifetime,omitzero"`
	Priority   string     `json:"priority,omitempty"`
	Geo        *point     `json:"geo,omitempty"`
	Symbol     symbol     `json:"symbol,omitzero"`
	Shape      shape      `json:"shape,omitzero"`
	Power      *power     `json:"power,omitempty"`
	Detection  *detection `json:"detection,omitempty"`
}

// A lifetime is by the engine's clock. The engine fills in Fresh.
type lifetime struct {
	Fresh time.Time `json:"fresh,omitzero"`
	Until time.Time `json:"until,omitzero"`
}

type point struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

type symbol struct {
	Code string `json:"milStd2525C"`
}

type shape struct {
	Geometry struct {
		Planar planar `json:"planar"`
	} `json:"geometry"`
}

type planar struct {
	Circle  *circle  `json:"circle,omitempty"`
	Polygon *polygon `json:"polygon,omitempty"`
}

type circle struct {
	Center point   `json:"center"`
	Radius float64 `json:"radiusM"`
}

type polygon struct {
	Outer ring   `json:"outer"`
	Holes []ring `json:"holes,omitempty"`
}

type ring struct {
	Points []point `json:"points"`
}

type power struct {
	Charge float64 `json:"batteryChargeRemaining"` // 0 to 1
}

type detection struct {
	Detector       string `json:"detectorEntityId"`
	Classification string `json:"classification"`
}

// shows reports whether a stored entity says what was sent. The end of its
// lifetime tells this push from the one before.
func (e entity) shows(sent entity) bool {
	return e.Label == sent.Label && e.Controller == sent.Controller && e.Lifetime.Until.Equal(sent.Lifetime.Until) &&
		reflect.DeepEqual(e.Geo, sent.Geo) && reflect.DeepEqual(e.Shape, sent.Shape)
}
