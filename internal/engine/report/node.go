package report

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Node is a radio on the mesh. What is unknown is null.
type Node struct {
	ID           hal.NodeID `json:"id"`
	Name         string     `json:"name"`
	ShortName    string     `json:"short_name,omitempty"`
	Responder    string     `json:"responder,omitempty"` // its label in the policy
	Key          hal.Key    `json:"key,omitzero"`
	HeardSeconds *int       `json:"heard_seconds_ago"`
	SNR          float32    `json:"snr,omitempty"`
	Hops         *int       `json:"hops"`
	Link         *Link      `json:"link"`
	Battery      *int       `json:"battery"`
	Position     *Position  `json:"position"`
	Incident     int        `json:"incident,omitempty"`
	// RestrictedSeconds is what is left of a lockout.
	RestrictedSeconds int `json:"restricted_seconds,omitempty"`
}

// Nodes reports every known node, by id.
func (v View) Nodes() []Node {
	nodes := []Node{}
	for n := range v.State.Nodes() {
		r := Node{
			ID: n.ID, Name: n.Name(), ShortName: n.ShortName, Key: n.Key, SNR: n.SNR,
			Hops: n.Hops, Battery: n.Battery, Position: v.position(n.Fix), Incident: n.Incident,
			HeardSeconds: v.heardSeconds(n), Link: v.link(n),
		}
		if responder := v.Policy.ResponderAt(n.ID); responder != nil {
			r.Responder = responder.Label
		}
		if n.Lockout != nil {
			r.RestrictedSeconds = max(1, seconds(n.Lockout.Until.Sub(v.Now)))
		}
		nodes = append(nodes, r)
	}
	return nodes
}

func (v View) heardSeconds(n *dispatch.Node) *int {
	if n.Heard.IsZero() {
		return nil
	}
	return new(seconds(v.Now.Sub(n.HeardAt)))
}
