// Package feed holds what a gateway tells the outside world. A webhook's body is
// a Notice as JSON, and a plugin with the feed hook is given the same. A field
// that the township's policy does not share is left empty.
package feed

import "time"

// A Notice is the state of one subject at a moment. Of the pointers, the one
// that Topic names is set.
type Notice struct {
	// ID is the same on each try, and on no other notice from any gateway.
	ID string `json:"id"`
	// Seq grows from notice to notice on a link. Those of a subject arrive in its order.
	Seq     uint64    `json:"seq"`
	Time    time.Time `json:"time"`
	Gateway string    `json:"gateway"` // 16 hex digits, made from its key
	Town    string    `json:"town"`
	Topic   Topic     `json:"topic"`
	Subject string    `json:"subject"` // "incident/7", "node/!aabbccdd", "fence/north", "threat/ID" or "status"
	Change  Change    `json:"change"`

	Incident *Incident `json:"incident,omitempty"`
	Node     *Node     `json:"node,omitempty"` // for Responders and Nodes
	Fence    *Fence    `json:"fence,omitempty"`
	Threat   *Threat   `json:"threat,omitempty"`
	Status   *Status   `json:"status,omitempty"`
}

// A Topic is a sort of subject.
type Topic string

// The topics.
const (
	Incidents  Topic = "incidents"
	Responders Topic = "responders"
	Nodes      Topic = "nodes" // those that are no responder's
	Fences     Topic = "fences"
	Threats    Topic = "threats"
	Statuses   Topic = "status"
)

// A Change says why a notice was made.
type Change string

// The changes. Only an incident is Opened or Progressed.
const (
	Opened     Change = "opened"     // the first that this link hears of it
	Progressed Change = "progressed" // its status or kinds have changed
	Updated    Change = "updated"    // anything else; a later notice may take this one's place
	Closed     Change = "closed"     // the subject is over. Only an incident keeps more than its name
)

// An Incident is one caller's emergency.
type Incident struct {
	Number int `json:"number"`
	// UID is a UUID that stays the same for the incident's life, on every link.
	UID      string    `json:"uid"`
	Kinds    []string  `json:"kinds"`  // never empty
	Status   string    `json:"status"` // waiting, accepted, enroute, onscene or closed
	Severity int       `json:"severity"`
	Safe     bool      `json:"safe,omitempty"` // the caller's last word was !safe
	Opened   time.Time `json:"opened"`
	Closed   time.Time `json:"closed,omitzero"`
	Origin   string    `json:"origin,omitempty"` // who made the call, if the caller did not text it

	Caller     string    `json:"caller,omitempty"` // a node id
	CallerName string    `json:"caller_name,omitempty"`
	Words      string    `json:"words,omitempty"`
	Position   *Position `json:"position,omitempty"`
	Crews      []Crew    `json:"crews,omitempty"`
	Transcript []Line    `json:"transcript,omitempty"`
	Advice     []string  `json:"advice,omitempty"` // from plugins; unverified
	Reason     string    `json:"reason,omitempty"` // why it was closed
}

// A Crew is a responder who has accepted an incident.
type Crew struct {
	Responder string `json:"responder"`
	Name      string `json:"name"`
	Progress  string `json:"progress"` // accepted, enroute or onscene
}

// A Line is part of an incident's conversation.
type Line struct {
	Time time.Time `json:"time"`
	From string    `json:"from"`
	Text string    `json:"text"`
}

// A Position is a place in WGS 84 degrees, with what is known of its quality.
type Position struct {
	Lat         float64   `json:"lat"`
	Lon         float64   `json:"lon"`
	Uncertainty float64   `json:"uncertainty_m,omitempty"` // along each axis; 0 when unknown
	Time        time.Time `json:"time,omitzero"`           // when it was taken; zero when unknown
	Source      string    `json:"source"`                  // gps, manual, typed or fused
}

// A Node is a radio on the mesh.
type Node struct {
	ID        string    `json:"id"`
	Name      string    `json:"name,omitempty"`
	Responder string    `json:"responder,omitempty"` // its label in the policy
	Roles     []string  `json:"roles,omitempty"`
	Position  *Position `json:"position,omitempty"`
	Battery   *int      `json:"battery,omitempty"` // percent
	Heard     time.Time `json:"heard,omitzero"`
	SNR       float32   `json:"snr,omitempty"`
	Hops      *int      `json:"hops,omitempty"`
}

// A Fence is a named area.
type Fence struct {
	Label string `json:"label"`
	// Polygons is as in a GeoJSON MultiPolygon: closed rings of [lon, lat], the outer one first.
	Polygons [][][][2]float64 `json:"polygons,omitempty"`
}

// A Threat is what several reports and readings add up to.
type Threat struct {
	ID         string    `json:"id"`
	Kind       string    `json:"kind,omitempty"`
	Level      string    `json:"level,omitempty"` // green, yellow or red
	Confidence float64   `json:"confidence,omitempty"`
	Position   *Position `json:"position,omitempty"`
	Incidents  []int     `json:"incidents,omitempty"`
}

// A Status is the gateway at a glance.
type Status struct {
	RadiosUp      int `json:"radios_up"`
	Nodes         int `json:"nodes"`
	Responders    int `json:"responders"`
	OpenIncidents int `json:"open_incidents"`
	Unaccepted    int `json:"unaccepted"`
	Queue         int `json:"queue"`  // texts that wait for a radio
	Alarms        int `json:"alarms"` // only their number: their texts may name people
}
