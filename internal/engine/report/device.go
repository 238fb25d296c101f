package report

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Device is a field device that is or was enrolled. What is unknown is null.
type Device struct {
	Node     hal.NodeID `json:"node"`
	Name     string     `json:"name"`
	Key      hal.Key    `json:"key"`
	Enrolled time.Time  `json:"enrolled"`
	Revoked  bool       `json:"revoked"`
	Slot     int        `json:"slot,omitempty"`

	// These count only its own sealed packets.
	HeardSeconds *int          `json:"heard_seconds_ago"`
	Status       policy.Safety `json:"status,omitempty"` // ok, help or sos
	Fall         bool          `json:"fall,omitempty"`
	IdleSeconds  *int          `json:"idle_seconds"` // since its wearer's last activity, as of its last beacon

	Battery  *int      `json:"battery"`
	Position *Position `json:"position"`
	Incident int       `json:"incident,omitempty"` // the latest that is open
	Refused  int       `json:"refused,omitempty"`  // recorded packets in its name
}

// Devices reports every field device, by id.
func (v View) Devices() []Device {
	devices := []Device{}
	for d := range v.State.Devices() {
		devices = append(devices, v.device(d))
	}
	return devices
}

func (v View) device(d *dispatch.Device) Device {
	r := Device{
		Node: d.Node, Name: d.Name, Key: d.Key, Enrolled: d.Enrolled, Revoked: d.Revoked, Slot: d.Seat.Number,
		Status: d.Status, Fall: d.Fall, Refused: d.Refused,
	}
	if d.HeardAt != nil {
		r.HeardSeconds = new(seconds(v.Now.Sub(*d.HeardAt)))
	}
	if d.ActiveAt != nil {
		r.IdleSeconds = new(seconds(v.Now.Sub(*d.ActiveAt)))
	}
	if node := v.State.Node(d.Node); node != nil {
		r.Name, r.Battery, r.Position = node.Name(), node.Battery, v.position(node.Fix)
	}
	for _, call := range d.Calls {
		if v.State.Incident(call.Incident) != nil {
			r.Incident = call.Incident
		}
	}
	return r
}
