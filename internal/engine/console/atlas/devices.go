package atlas

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// Safety is what a field device last said of its wearer.
type Safety struct {
	Status policy.Safety `json:"status,omitempty"` // ok, help or sos; none if it has not said
	Fall   bool          `json:"fall,omitempty"`
	// IdleSeconds runs from the wearer's last activity that a beacon told of.
	IdleSeconds *int `json:"idle_seconds,omitempty"`
}

// markDevices adds what field devices have said to the markers of their nodes.
func markDevices(v report.View, markers []Marker) {
	devices := map[string]report.Device{}
	for _, d := range v.Devices() {
		devices[d.Node.String()] = d
	}
	for i := range markers {
		if d, ok := devices[markers[i].ID]; ok {
			markers[i].wear(d)
		}
	}
}

// wear leaves a responder's marker a responder's, unless their device calls for help.
func (m *Marker) wear(d report.Device) {
	if m.Type == Node {
		m.Type = Device
	}
	if d.Revoked {
		if m.Type == Device && m.Status != "calling" {
			m.Status = "revoked"
		}
		return
	}
	m.Safety = &Safety{Status: d.Status, Fall: d.Fall, IdleSeconds: d.IdleSeconds}
	said := d.Status
	if d.Fall && said != policy.SafetySOS {
		said = policy.SafetyFall
	}
	if said != "" && (said != policy.SafetyOK || m.Status == "heard") { // an old OK stays "quiet"
		m.Status = string(said)
	}
}
