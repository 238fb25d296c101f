package fireline

import (
	"crypto/rand"
	"encoding/json"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// The protocol's message types.
const (
	typeHello    = "CLIENT_HELLO"
	typeLocation = "LOCATION_UPDATE"
	typeRaise    = "SOS_RAISE"
	typeClear    = "SOS_CLEAR"
	typeChat     = "CHAT_SEND"

	typeJoined   = "ACK"
	typeAck      = "ACK_MSG"
	typeError    = "ERROR"
	typeSnapshot = "INCIDENT_SNAPSHOT"
	typeJoin     = "PRESENCE_JOIN"
	typeLeave    = "PRESENCE_LEAVE"
)

// GatewayName is who the gateway's own texts are from. No client can have it.
const GatewayName = "#gateway"

// A frame is a message from the server. Each type uses some of the fields.
type frame struct {
	Type      string `json:"type"`
	MsgID     string `json:"msgId,omitempty"`
	Room      string `json:"incidentId,omitempty"`
	Responder string `json:"responderId,omitempty"`
	From      string `json:"from,omitempty"`
	Message   string `json:"message,omitempty"`
	Error     string `json:"error,omitempty"`
	Text      string `json:"text,omitempty"`
	Note      string `json:"note,omitempty"`
	*place
	At int64 `json:"at"` // Unix milliseconds
}

type place struct {
	Lat      float64 `json:"lat"`
	Lng      float64 `json:"lng"`
	Accuracy float64 `json:"accuracy,omitempty"`
}

// defuse swaps angle brackets for the quotation marks like them. Fireline's dashboard
// puts names, notes and chat into its page as HTML, while other clients show them
// as text and would spell out an escape such as &lt;.
var defuse = strings.NewReplacer("<", "‹", ">", "›").Replace

func (f frame) encode(at time.Time) []byte {
	f.Responder, f.Text, f.Note, f.At = defuse(f.Responder), defuse(f.Text), defuse(f.Note), at.UnixMilli()
	return encode(f)
}

func encode(value any) []byte {
	data, _ := json.Marshal(value) // frames hold only strings, finite numbers and parsed JSON
	return data
}

// newMsgID names a message that no client wrote.
func newMsgID() string { return "gateway-" + rand.Text() }

// locationOf says where a member is, as of when the fix was taken.
func locationOf(m report.Member) []byte {
	p := m.Position
	return frame{Type: typeLocation, MsgID: newMsgID(), Room: m.Room, Responder: m.Name, place: &place{p.Lat, p.Lon, p.Accuracy}}.encode(p.Time)
}

type snapshot struct {
	Type       string              `json:"type"`
	Room       string              `json:"incidentId"`
	Responders []string            `json:"responders"`
	Locations  map[string]sighting `json:"locations"`
	SOS        map[string]mayday   `json:"sos"`
	At         int64               `json:"at"`
}

type sighting struct {
	place
	At int64 `json:"at"`
}

type mayday struct {
	Note string `json:"note,omitempty"`
	At   int64  `json:"at"`
}

// snapshotOf keeps the position of someone who has gone only while their SOS stands.
func snapshotOf(room string, members []report.Member, at time.Time) []byte {
	s := snapshot{Type: typeSnapshot, Room: room, Responders: []string{}, Locations: map[string]sighting{}, SOS: map[string]mayday{}, At: at.UnixMilli()}
	for _, m := range members {
		name := defuse(m.Name)
		if m.Online {
			s.Responders = append(s.Responders, name)
		}
		if m.SOS != nil {
			s.SOS[name] = mayday{defuse(m.SOS.Note), m.SOS.Time.UnixMilli()}
		}
		if p := m.Position; p != nil && (m.Online || m.SOS != nil) {
			s.Locations[name] = sighting{place{p.Lat, p.Lon, p.Accuracy}, p.Time.UnixMilli()}
		}
	}
	return encode(s)
}
