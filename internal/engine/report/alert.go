package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

const endedAlerts = 50 // that are listed

// An Alert is a public warning that came as CAP.
type Alert struct {
	ID          string              `json:"id"`
	Identifier  string              `json:"identifier"`
	Sender      string              `json:"sender"`
	By          string              `json:"by"`
	Status      string              `json:"status"` // CAP's: Actual, Test and so on
	Event       string              `json:"event"`
	Severity    event.AlertSeverity `json:"severity"`
	Headline    string              `json:"headline"`
	Instruction string              `json:"instruction"`
	Areas       []string            `json:"areas"`
	Sent        time.Time           `json:"sent"`
	Expires     time.Time           `json:"expires,omitzero"`

	State       event.AlertState `json:"state"`
	Reason      string           `json:"reason"` // why it warns nobody
	Open        bool             `json:"open"`   // it has not ended, and can be cancelled
	ClockBehind bool             `json:"clock_behind"`
	dispatch.AlertReach
}

// Alerts lists those that are open and then the last that ended, newest first.
func (v View) Alerts() []Alert {
	newestFirst := slices.SortedStableFunc(v.State.Alerts(), func(x, y *dispatch.Alert) int { return cmp.Compare(y.TakenAt, x.TakenAt) })
	open, ended := []Alert{}, []Alert{}
	for _, a := range newestFirst {
		switch {
		case a.Message == nil, a.End == event.AlertNoted:
		case a.End == "":
			open = append(open, v.alert(a))
		case len(ended) < endedAlerts:
			ended = append(ended, v.alert(a))
		}
	}
	return append(open, ended...)
}

func (v View) alert(a *dispatch.Alert) Alert {
	m, zone := a.Message, v.Policy.Town.Zone
	out := Alert{
		ID: a.ID, Identifier: m.Identifier, Sender: m.Sender, By: a.By, Status: m.Status, Event: a.Name(v.Policy),
		Areas: []string{}, Sent: m.Sent.In(zone), Open: a.End == "", ClockBehind: a.ClockBehind,
	}
	out.State, out.Reason = a.Standing(v.Policy, v.Now)
	if out.State == event.AlertActive {
		out.AlertReach = v.State.AlertReach(v.Policy, a)
	}
	hazards := a.Hazards(v.Policy)
	if len(hazards) == 0 {
		return out
	}
	gravest := hazards[0]
	out.Severity, out.Headline, out.Instruction = gravest.Severity, gravest.Headline, gravest.Instruction
	out.Expires = a.Until(v.Policy).In(zone)
	for _, area := range gravest.Areas {
		out.Areas = append(out.Areas, area.Name)
	}
	return out
}

// An AlertArea is one shape of an alert in force: a temporary fence.
type AlertArea struct {
	Alert    string        `json:"alert"`
	Name     string        `json:"name"`
	Severity string        `json:"severity"`
	Expires  time.Time     `json:"expires"`
	Rings    [][]geo.Point `json:"rings"`
}

// AlertAreas lists the fences within which nodes are being warned.
func (v View) AlertAreas() []AlertArea {
	areas := []AlertArea{}
	for a := range v.State.Alerts() {
		for _, h := range a.Hazards(v.Policy) {
			if !h.InForce(v.Now) {
				continue
			}
			for _, rings := range h.Outlines() {
				areas = append(areas, AlertArea{Alert: a.ID, Name: h.Event, Severity: string(h.Severity), Expires: h.Until.In(v.Policy.Town.Zone), Rings: rings})
			}
		}
	}
	return areas
}
