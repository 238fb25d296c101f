package report

import (
	"cmp"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A RollCall says who is safe and who has not been heard from. Its Number is 0 if none is kept.
type RollCall struct {
	Span
	Fence     string           `json:"fence,omitempty"`
	Text      string           `json:"text"`
	Counts    event.RollCounts `json:"counts"`
	Unlocated int              `json:"unlocated"` // left out of a fence for want of a position
	Residents []Resident       `json:"residents"` // the most pressing first
}

// A Resident is one node's part in a roll call.
type Resident struct {
	Node hal.NodeID `json:"node"`
	Name string     `json:"name"`
	// State is called (for help), not_reached, unanswered, not_asked or safe.
	State      dispatch.Standing `json:"state"`
	Asks       int               `json:"asks"`
	Said       string            `json:"said,omitempty"`
	Unverified bool              `json:"unverified,omitempty"` // anyone could have sent their "safe"
	Incident   int               `json:"incident,omitempty"`
	Position   *Position         `json:"position"`
}

var standings = []dispatch.Standing{dispatch.Called, dispatch.NotReached, dispatch.Unanswered, dispatch.NotAsked, dispatch.Safe}

// RollCall reports the roll call that is running, or else the last.
func (v View) RollCall() RollCall {
	call := v.State.RollCall()
	if call == nil {
		return RollCall{Residents: []Resident{}}
	}
	all := RollCall{Span: v.span(call.Span), Fence: call.Fence, Text: call.Text, Counts: v.State.RollCounts(), Unlocated: call.Unlocated}
	for r := range v.State.Roll() {
		all.Residents = append(all.Residents, v.resident(r))
	}
	slices.SortStableFunc(all.Residents, func(a, b Resident) int {
		return cmp.Or(slices.Index(standings, a.State)-slices.Index(standings, b.State), cmp.Compare(a.Name, b.Name))
	})
	return all
}

func (v View) resident(r *dispatch.Resident) Resident {
	resident := Resident{Node: r.Node, Name: r.Name, State: v.State.StandingOf(r), Asks: r.Asks, Said: r.Said, Incident: r.Incident}
	resident.Unverified = r.Unverified && resident.State == dispatch.Safe
	if node := v.State.Node(r.Node); node != nil {
		resident.Name, resident.Position = node.Name(), v.position(node.Fix)
		resident.Incident = cmp.Or(node.Incident, r.Incident)
	}
	return resident
}
