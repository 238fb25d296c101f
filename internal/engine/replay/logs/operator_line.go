package logs

import "encoding/json"

// An operatorLine has the fields that a replay needs, of any type of line.
type operatorLine struct {
	telltales
	Sender  string          `json:"sender"`
	Phone   string          `json:"phone"`
	Message *string         `json:"message"`
	Lat     json.RawMessage `json:"gps_lat"`
	Lon     json.RawMessage `json:"gps_lon"`
}

// A lineUse is what a replay takes from a type of line.
type lineUse int

const (
	unused lineUse = iota
	forText
	forPosition
)

// operatorTypes has every type that version 7 writes. The position of a menu
// that went unanswered is unused: no text comes just before that line.
var operatorTypes = map[string]lineUse{
	"rx":                  forText,
	"sos_dispatch":        forPosition,
	"sos_911_triggered":   forPosition,
	"sos_911_no_response": unused,
	"sos_false_alarm":     unused,
	"sos_closed":          unused,
	"bouncer_drop":        unused,
	"triage_exchange":     unused,
	"general_exchange":    unused,
	"restricted":          unused,
	"restriction_lifted":  unused,
	"restriction_expired": unused,
	"command":             unused,
	"system":              unused,
}
