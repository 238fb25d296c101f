package main

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const clock = "Mon 2006-01-02 15:04"

// A call is an incident as the model sees it. All of it goes with every turn, so
// the model has no memory to lose.
type call struct {
	Town          string      `json:"town,omitempty"`
	Now           string      `json:"now"`
	Incident      int         `json:"incident"`
	Kinds         []string    `json:"kinds"`
	Severity      int         `json:"severity"`
	Opened        string      `json:"opened"`
	Caller        string      `json:"caller,omitempty"`
	Position      string      `json:"position"`
	Paged         []string    `json:"paged,omitempty"`
	Accepted      []string    `json:"accepted,omitempty"`
	OtherServices []string    `json:"other_services,omitempty"`
	History       []sdk.Entry `json:"history"`
}

// A conversation is a chat as the model sees it.
type conversation struct {
	Town    string      `json:"town,omitempty"`
	Now     string      `json:"now"`
	History []sdk.Entry `json:"history,omitempty"`
	Text    string      `json:"text"`
}

func callOf(r sdk.Request) call {
	inc := r.Incident
	c := call{
		Town: r.Town, Now: r.Time.Format(clock), OtherServices: r.Kinds,
		Incident: inc.Number, Kinds: inc.Kinds, Severity: inc.Severity, Opened: inc.Opened.Format(clock),
		Position: describe(inc.Position), Paged: inc.Paged, Accepted: inc.Accepted, History: inc.History,
	}
	if r.From != nil {
		c.Caller = fmt.Sprintf("%s (%s)", r.From.Name, r.From.ID)
	}
	return c
}

// describe says what is not known of a position, which a model would else assume.
func describe(p *sdk.Position) string {
	if p == nil {
		return "unknown"
	}
	uncertainty, age := "accuracy unknown", "age unknown"
	if p.Uncertainty != nil {
		uncertainty = fmt.Sprintf("within %.0f m", *p.Uncertainty)
	}
	if p.AgeSeconds != nil {
		age = fmt.Sprintf("%d min old", *p.AgeSeconds/60)
	}
	return fmt.Sprintf("%.5f,%.5f, %s, %s", p.Lat, p.Lon, uncertainty, age)
}
