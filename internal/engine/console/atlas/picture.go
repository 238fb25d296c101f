package atlas

import (
	"cmp"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Picture is everyone whom the gateway knows of, with a position or without.
type Picture struct {
	Revision string             `json:"revision"` // the fences change only when this does
	Markers  []Marker           `json:"markers"`  // incidents, then responders, then the rest
	Alerts   []report.AlertArea `json:"alerts"`
}

// A Type says what a Marker stands for.
type Type string

// The types.
const (
	Incident  Type = "incident"
	Responder Type = "responder"
	Client    Type = "client" // of the local network, and no responder in the policy
	Device    Type = "device" // a field device, and no responder in the policy
	Node      Type = "node"

	Threat      Type = "threat"
	Observation Type = "observation"

	PeerIncident  Type = "peer_incident" // of another gateway
	PeerResponder Type = "peer_responder"
)

// A Marker is one thing on the map.
type Marker struct {
	ID   string     `json:"id"` // "#12", "threat 3", an observation's id or a node's
	Type Type       `json:"type"`
	Name string     `json:"name"`
	Node hal.NodeID `json:"node,omitzero"`
	// Status is, for an incident, waiting, accepted, enroute or onscene. Anyone
	// else may be calling. Otherwise a responder is accepted, enroute, onscene,
	// off_duty or unassigned; a client online or offline; and a node restricted,
	// heard or quiet. A field device may also be ok, help, sos, fall or revoked.
	// A threat's is its level, and an observation's is observed.
	Status   string           `json:"status"`
	Position *report.Position `json:"position"`
	// Stale is set when the position is too old for routing, or of unknown age.
	// One that was set by hand never is.
	Stale bool `json:"stale"`
	// Incident is the marker's own number, or that of the incident that it has
	// called in or accepted.
	Incident     int            `json:"incident,omitempty"`
	Kind         string         `json:"kind,omitempty"`
	Words        string         `json:"words,omitempty"`
	Nearest      *Nearest       `json:"nearest,omitempty"`
	HeardSeconds *int           `json:"heard_seconds_ago,omitempty"`
	Battery      *int           `json:"battery,omitempty"`
	Safety       *Safety        `json:"safety,omitempty"`
	Threat       *report.Threat `json:"threat,omitempty"`
}

// look copies what the map shows. It runs under the engine's lock.
func look(v report.View) Picture {
	picture := Picture{Revision: v.Policy.Revision.Short(), Markers: []Marker{}, Alerts: v.AlertAreas()}
	for inc := range v.State.Incidents() {
		picture.Markers = append(picture.Markers, incidentMarker(v, inc))
	}
	tasks := tasksOf(v.State)
	for _, r := range v.Policy.Responders {
		picture.Markers = append(picture.Markers, responderMarker(v, r, tasks[r.Label]))
	}
	for n := range v.State.Nodes() {
		walkIn := n.Virtual && n.Client == ""
		if !walkIn && v.Policy.ResponderAt(n.ID) == nil {
			picture.Markers = append(picture.Markers, nodeMarker(v, n))
		}
	}
	markDevices(v, picture.Markers)
	picture.Markers = append(picture.Markers, threatMarkers(v)...)
	picture.Markers = append(picture.Markers, peerMarkers(v)...)
	return picture
}

func incidentMarker(v report.View, inc *dispatch.Incident) Marker {
	r := v.Incident(inc)
	return Marker{
		ID: fmt.Sprintf("#%d", r.Number), Type: Incident, Name: r.CallerName, Node: r.Caller, Status: r.Status,
		Position: r.Position, Stale: isStale(v, inc.Fix), Incident: r.Number, Kind: v.Policy.KindName(r.Kind), Words: r.Words,
	}
}

// A task is a responder's part in the latest incident that they have accepted.
type task struct {
	incident int
	progress dispatch.Progress
}

func tasksOf(state *dispatch.State) map[string]task {
	tasks := map[string]task{}
	for inc := range state.Incidents() {
		for _, page := range inc.Pages {
			if page.Progress != "" {
				tasks[page.Responder] = task{inc.Number, page.Progress}
			}
		}
	}
	return tasks
}

func responderMarker(v report.View, r *policy.Responder, doing task) Marker {
	n := cmp.Or(v.State.Node(r.Node), &dispatch.Node{ID: r.Node})
	m := nodeMarker(v, n)
	m.Type, m.Name = Responder, r.Name
	switch {
	case n.Incident != 0:
	case doing.incident != 0:
		m.Status, m.Incident = string(doing.progress), doing.incident
	case !v.OnDuty(r):
		m.Status = "off_duty"
	default:
		m.Status = "unassigned"
	}
	return m
}

func nodeMarker(v report.View, n *dispatch.Node) Marker {
	m := Marker{
		ID: n.ID.String(), Type: Node, Name: n.Name(), Node: n.ID, Status: nodeStatus(v, n),
		Stale: isStale(v, n.Fix), Incident: n.Incident, Battery: n.Battery,
	}
	if n.Client != "" {
		m.Type = Client
	}
	if p := v.State.Position(n.Fix, v.Now); p != nil {
		m.Position = &report.Position{Lat: p.Lat, Lon: p.Lon, Uncertainty: p.Uncertainty, AgeSeconds: p.AgeSeconds, Source: string(n.Fix.Source)}
	}
	if !n.Heard.IsZero() {
		m.HeardSeconds = new(int(v.Now.Sub(n.HeardAt).Seconds()))
	}
	return m
}

func nodeStatus(v report.View, n *dispatch.Node) string {
	switch {
	case n.Incident != 0:
		return "calling"
	case n.Lockout != nil:
		return "restricted"
	case n.Rooms > 0:
		return "online"
	case n.Client != "":
		return "offline"
	case n.Heard.IsZero() || v.Now.Sub(n.HeardAt) > v.Policy.Position.StaleAfter:
		return "quiet"
	}
	return "heard"
}

func isStale(v report.View, fix *dispatch.Fix) bool {
	if fix == nil || fix.Source == dispatch.FromHand {
		return false
	}
	age, known := v.State.Age(fix, v.Now)
	return !known || age > v.Policy.Position.StaleAfter
}
