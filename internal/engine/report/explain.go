package report

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// An Explanation says who would be paged for a call, and why.
type Explanation struct {
	Kind     policy.Kind `json:"kind"`
	Severity int         `json:"severity"`
	Time     time.Time   `json:"time"`

	Geofences []string `json:"geofences"`           // that the call is in
	MayBeIn   []string `json:"uncertain_geofences"` // that it may be in
	Near      string   `json:"near,omitempty"`

	Route     string           `json:"route"` // the first of Routes
	Routes    []string         `json:"routes"`
	Uncertain bool             `json:"uncertain"`
	Page      []string         `json:"page"`
	Ladder    []Rung           `json:"ladder"`
	Why       []policy.Verdict `json:"why"`
}

// A Rung is a round of pages that comes if nobody has accepted.
type Rung struct {
	Seconds       int      `json:"after_seconds"` // since the first page
	Page          []string `json:"page"`
	Everyone      bool     `json:"everyone,omitempty"`
	RepeatSeconds int      `json:"repeat_seconds,omitempty"`
}

// Explain routes a call as the gateway would.
func Explain(p *policy.Policy, call policy.Call) Explanation {
	d := p.Explain(call)
	e := Explanation{
		Kind: call.Kind, Severity: p.Severity(call), Time: call.Time.In(p.Town.Zone), Geofences: d.Inside, MayBeIn: d.MayBeIn,
		Route: d.Rules[0].Label, Routes: d.Routes(), Uncertain: d.Uncertain, Page: append([]string{}, d.Page...), Why: d.Verdicts,
	}
	if call.At != nil {
		e.Near, _, _ = p.Near(call.At.Point, call.At.Uncertainty)
	}
	last := Rung{Page: []string{}, Everyone: true, RepeatSeconds: seconds(p.Dispatch.RepeatEvery)}
	for _, r := range p.Responders {
		last.Page = append(last.Page, r.Label)
	}
	var since time.Duration
	for _, step := range d.Ladder {
		if since += step.After; step.After > 0 {
			e.Ladder = append(e.Ladder, Rung{Seconds: seconds(since), Page: []string{}})
		}
		rung := &e.Ladder[len(e.Ladder)-1]
		for _, label := range step.Page {
			if !slices.Contains(rung.Page, label) {
				rung.Page = append(rung.Page, label)
			}
		}
	}
	last.Seconds = seconds(since + p.Dispatch.EscalateAfter)
	e.Ladder = append(e.Ladder, last)
	return e
}
