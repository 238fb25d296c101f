package report

import (
	"time"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// A Threat is a plugin's advice that some evidence is of one event.
type Threat struct {
	Number int       `json:"number"`
	Kind   string    `json:"kind"`
	Level  sdk.Level `json:"level"`
	// Confidence is a heuristic from 0 to 1, not a probability.
	Confidence float64    `json:"confidence"`
	Lat        float64    `json:"lat"`
	Lon        float64    `json:"lon"`
	Radius     float64    `json:"radius_m"`
	Since      time.Time  `json:"since"`
	Plugin     string     `json:"plugin"`
	Sources    int        `json:"sources"`
	Incidents  []int      `json:"incidents"`
	Evidence   []Evidence `json:"evidence"`
}

// Evidence is a call or an observation.
type Evidence struct {
	ID         string    `json:"id"`
	Source     string    `json:"source"`
	Incident   int       `json:"incident,omitempty"`
	Kind       string    `json:"kind"`
	Text       string    `json:"text,omitempty"`
	Confidence float64   `json:"confidence,omitempty"`
	Position   *Position `json:"position"`
	Seconds    int       `json:"seconds_ago"`
}

// Threats reports those that stand, oldest first.
func (v View) Threats() []Threat {
	threats, held := []Threat{}, v.State.EvidenceByID(v.Policy)
	for t := range v.State.Threats() {
		r := Threat{
			Number: t.Number, Kind: t.Kind, Level: t.Level, Confidence: t.Confidence,
			Lat: t.Lat, Lon: t.Lon, Radius: float64(t.Radius), Since: t.Since.In(v.Policy.Town.Zone), Plugin: t.Plugin,
			Sources: t.Sources, Incidents: append([]int{}, t.Incidents...), Evidence: []Evidence{},
		}
		for _, o := range t.Cited(held) {
			r.Evidence = append(r.Evidence, v.evidence(o))
		}
		threats = append(threats, r)
	}
	return threats
}

// Observations reports the evidence that is no call, whether or not a threat cites it.
func (v View) Observations() []Evidence {
	held := []Evidence{}
	for _, o := range v.State.Evidence(v.Policy) {
		if e := v.evidence(o); o.Incident == 0 && e.Seconds < seconds(v.Policy.Threats.Keep) {
			held = append(held, e)
		}
	}
	return held
}

func (v View) evidence(o sdk.Observation) Evidence {
	clock := v.State.Clock()
	e := Evidence{
		ID: o.ID, Source: o.Source, Incident: o.Incident, Kind: o.Kind, Text: o.Text, Confidence: o.Confidence,
		Seconds: seconds(clock.Time.Sub(o.Time) + v.Now.Sub(clock.At)),
	}
	if inc := v.State.Incident(o.Incident); inc != nil {
		e.Position = v.position(inc.Fix)
	} else if p := o.Position; p != nil {
		e.Position = &Position{Lat: p.Lat, Lon: p.Lon, Uncertainty: p.Uncertainty, AgeSeconds: new(e.Seconds), Source: "observed"}
	}
	return e
}
