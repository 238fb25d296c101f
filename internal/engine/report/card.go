package report

import (
	"cmp"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Card is an Incident with what a dispatcher needs in order to act on it.
type Card struct {
	Incident
	Title     string `json:"title"`     // its kinds as pages name them: "FIRE+EMS"
	Mayday    bool   `json:"mayday"`    // an SOS was raised on the local network
	Reachable bool   `json:"reachable"` // a text can be sent to the caller
	Near      string `json:"near,omitempty"`
	Needs     []Need `json:"needs"`
	// PagedBy names the township's other gateway while the call is left to it.
	PagedBy string `json:"paged_by,omitempty"`
	OnAirAs int    `json:"on_air_as,omitempty"` // set if texts give it that gateway's number
}

// A Need is one kind of help in an incident, and why it paged whom it did.
type Need struct {
	Kind policy.Kind `json:"kind"`
	Name string      `json:"name"`
	// Origin is trigger, advice, mayday, dispatcher, field_report or beacon, unless the caller texted.
	Origin    dispatch.Origin `json:"origin,omitempty"`
	Rules     []policy.Rule   `json:"rules"`
	Uncertain bool            `json:"uncertain"` // a rule only may have matched
	// WaitSeconds runs from the call until someone accepts it.
	WaitSeconds int    `json:"wait_seconds"`
	AcceptedBy  string `json:"accepted_by,omitempty"`
}

// Card reports an incident for the board.
func (v View) Card(inc *dispatch.Incident) Card {
	card := Card{Incident: v.Incident(inc), Mayday: isMayday(inc)}
	if inc.Closure != nil {
		v.Now = inc.Closure.At
	}
	if twin := v.Policy.Peering.Twin; twin != nil && inc.Twin.Quiet && inc.Closure == nil {
		card.PagedBy = twin.Name
	}
	if inc.Spoken() != inc.Number {
		card.OnAirAs = inc.Spoken()
	}
	if caller := v.State.Node(inc.Caller); caller != nil {
		card.Reachable = !caller.Virtual || caller.Client != ""
	}
	if f := inc.Fix; f != nil && f.Uncertainty > 0 {
		card.Near, _, _ = v.Policy.Near(f.Point, f.Uncertainty)
	}
	for i, need := range inc.Needs {
		card.Needs = append(card.Needs, v.need(need))
		if i > 0 {
			card.Title += "+"
		}
		card.Title += card.Needs[i].Name
	}
	return card
}

func (v View) need(n *dispatch.Need) Need {
	until := n.AcceptedAt
	if n.Waiting() {
		until = v.Now
	}
	return Need{
		Kind: n.Kind, Name: v.Policy.KindName(n.Kind), Origin: n.Origin, Rules: append([]policy.Rule{}, n.Rules...),
		Uncertain: n.Uncertain, WaitSeconds: seconds(until.Sub(n.Since)), AcceptedBy: n.AcceptedBy,
	}
}

// Cards reports the most urgent open incidents, at most limit of them, and how
// many more there are. The order is: unaccepted maydays, unaccepted calls,
// accepted maydays, the rest; within each, by severity and then by age.
func (v View) Cards(limit int) (cards []Card, more int) {
	open := slices.SortedFunc(v.State.Incidents(), func(a, b *dispatch.Incident) int {
		return cmp.Or(urgency(b)-urgency(a), b.Severity()-a.Severity(), a.Number-b.Number)
	})
	cards = []Card{}
	for _, inc := range open[:min(limit, len(open))] {
		cards = append(cards, v.Card(inc))
	}
	return cards, len(open) - len(cards)
}

func urgency(inc *dispatch.Incident) (rank int) {
	if inc.Waiting() {
		rank += 2
	}
	if isMayday(inc) {
		rank++
	}
	return rank
}

func isMayday(inc *dispatch.Incident) bool {
	return slices.ContainsFunc(inc.Needs, func(n *dispatch.Need) bool { return n.Origin == dispatch.ByMayday })
}
