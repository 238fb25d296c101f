package report

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Standing is how a responder stands.
type Standing struct {
	Label  string   `json:"label"`
	Name   string   `json:"name"`
	Roles  []string `json:"roles"`
	OnDuty bool     `json:"on_duty"`
	// Busy lists the open incidents that they have accepted.
	Busy         []int `json:"busy"`
	OnLAN        bool  `json:"on_lan"`
	HeardSeconds *int  `json:"heard_seconds_ago"`
}

// A Restriction is a node that is locked out.
type Restriction struct {
	Node        hal.NodeID `json:"node"`
	Name        string     `json:"name"`
	By          string     `json:"by"`
	SecondsLeft int        `json:"seconds_left"`
}

// WallTime is the gateway's time of day, in the town's zone.
func (v View) WallTime() time.Time {
	last := v.State.Clock()
	return last.Time.Add(v.Now.Sub(last.At)).In(v.Policy.Town.Zone)
}

// Roster reports the responders, in the policy's order.
func (v View) Roster() []Standing {
	busy := map[string][]int{}
	for inc := range v.State.Incidents() {
		for _, p := range inc.Pages {
			if p.Progress != "" {
				busy[p.Responder] = append(busy[p.Responder], inc.Number)
			}
		}
	}
	roster := []Standing{}
	for _, r := range v.Policy.Responders {
		s := Standing{
			Label: r.Label, Name: r.Name, Roles: append([]string{}, r.Roles...),
			OnDuty: v.OnDuty(r), Busy: append([]int{}, busy[r.Label]...),
		}
		if node := v.State.Node(r.Node); node != nil {
			s.OnLAN = node.Rooms > 0
			if !node.Heard.IsZero() {
				s.HeardSeconds = new(seconds(v.Now.Sub(node.HeardAt)))
			}
		}
		roster = append(roster, s)
	}
	return roster
}

// Restrictions reports the lockouts, by node.
func (v View) Restrictions() []Restriction {
	restrictions := []Restriction{}
	for n := range v.State.Nodes() {
		if l := n.Lockout; l != nil {
			restrictions = append(restrictions, Restriction{Node: n.ID, Name: n.Name(), By: l.By, SecondsLeft: max(1, seconds(l.Until.Sub(v.Now)))})
		}
	}
	return restrictions
}

// OnDuty reports whether a responder is on duty now.
func (v View) OnDuty(r *policy.Responder) bool {
	return v.State.OnDuty(v.Policy, r, v.Now, v.WallTime())
}
