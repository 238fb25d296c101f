package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// Peers is what is known of the other gateways.
type Peers struct {
	Gateways   []PeerGateway   `json:"gateways"`
	Incidents  []PeerIncident  `json:"incidents"` // open; maydays first, then those that wait
	Responders []PeerResponder `json:"responders"`
}

// A PeerGateway is one other gateway.
type PeerGateway struct {
	Label        string          `json:"label"`
	Name         string          `json:"name"`
	Role         policy.PeerRole `json:"role"`
	Silent       bool            `json:"silent"`
	HasRadio     bool            `json:"has_radio"`
	HeardSeconds *int            `json:"heard_seconds_ago"`
	Owed         int             `json:"unacknowledged"` // our incidents whose latest state it may lack
}

// A PeerIncident is one call, however many gateways have it.
type PeerIncident struct {
	ID       string   `json:"id"`
	Gateway  string   `json:"gateway"` // the name of the one whose account this is
	Number   int      `json:"number"`  // there
	Gateways []string `json:"gateways"`
	Local    int      `json:"local,omitempty"` // our open incident for it

	Kinds      []string  `json:"kinds"`
	Status     string    `json:"status"`
	Mayday     bool      `json:"mayday"`
	Severity   int       `json:"severity"`
	Opened     time.Time `json:"opened"` // by that gateway's clock
	CallerName string    `json:"caller_name,omitempty"`
	Words      string    `json:"words,omitempty"`
	Crew       []string  `json:"crew"`
	Position   *Position `json:"position"`
	// Stale is set while no gateway that has it can be heard. It may be over.
	Stale bool `json:"stale"`
}

// A PeerResponder is another gateway's responder.
type PeerResponder struct {
	Gateway  string    `json:"gateway"`
	Name     string    `json:"name"`
	Position *Position `json:"position"`
}

// Peers reports the other gateways, with their incidents and responders.
func (v View) Peers() Peers {
	r := Peers{Gateways: []PeerGateway{}, Incidents: []PeerIncident{}, Responders: []PeerResponder{}}
	owed := map[string]int{}
	for shared := range v.State.Shared() {
		for _, reader := range shared.Readers {
			if reader.Owed {
				owed[reader.Peer]++
			}
		}
	}
	for _, p := range v.Policy.Peers {
		known := cmp.Or(v.State.Peer(p.Label), &dispatch.Peer{Silent: true})
		gateway := PeerGateway{Label: p.Label, Name: p.Name, Role: p.Role, Silent: known.Silent, HasRadio: known.Able, Owed: owed[p.Label]}
		if !known.Heard.IsZero() {
			gateway.HeardSeconds = new(max(0, seconds(v.WallTime().Sub(known.Heard))))
		}
		r.Gateways = append(r.Gateways, gateway)
		for _, responder := range known.Responders {
			r.Responders = append(r.Responders, PeerResponder{Gateway: p.Name, Name: responder.Name, Position: v.position(responder.Fix)})
		}
	}
	for _, accounts := range v.calls() {
		if inc, open := v.peerIncident(accounts); open {
			r.Incidents = append(r.Incidents, inc)
		}
	}
	slices.SortStableFunc(r.Incidents, func(a, b PeerIncident) int { return cmp.Or(a.rank()-b.rank(), a.Opened.Compare(b.Opened)) })
	return r
}

func (i PeerIncident) rank() int {
	return slices.Index([]bool{i.Mayday, i.Status == "waiting", true}, true)
}
