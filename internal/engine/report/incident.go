// Package report turns dispatch's state into what commands and the API show.
// Its JSON keys are public: add to them, but never rename or remove one. Its
// values share no memory that dispatch will change.
package report

import (
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A View is a state under a policy at a moment.
type View struct {
	State  *dispatch.State
	Policy *policy.Policy
	Now    event.Tick
}

// An Incident is one caller's emergency.
type Incident struct {
	Number int           `json:"number"`
	Kind   policy.Kind   `json:"kind"` // the first of Kinds
	Kinds  []policy.Kind `json:"kinds"`
	// Status is waiting, accepted, enroute, onscene or closed. It is waiting
	// while any kind has not been accepted.
	Status     string     `json:"status"`
	Caller     hal.NodeID `json:"caller"`
	CallerName string     `json:"caller_name"`
	Words      string     `json:"words"`
	Severity   int        `json:"severity"`
	NoResponse bool       `json:"no_response"`
	Safe       bool       `json:"safe"`
	Opened     time.Time  `json:"opened"`
	Seconds    int        `json:"open_seconds"`
	Position   *Position  `json:"position"`
	Routes     []string   `json:"routes"`
	Pages      []Page     `json:"pages"`
	History    []Entry    `json:"history"`
	Advice     []string   `json:"advice"`           // what plugins make of it; unverified
	Linked     []int      `json:"linked,omitempty"` // open incidents that may be the same event
	Media      []Media    `json:"media,omitempty"`
	Closed     *Closed    `json:"closed,omitempty"`
	Exercise   bool       `json:"exercise,omitempty"` // set only in the report of a drill
}

// A Page is one responder's part in an incident.
type Page struct {
	Responder string     `json:"responder"`
	Name      string     `json:"name"`
	Node      hal.NodeID `json:"node"`
	// State is queued, sent, relayed, delivered or accepted.
	State    string `json:"state"`
	Progress string `json:"progress,omitempty"`
	Failure  string `json:"failure,omitempty"` // why the latest try failed
}

// An Entry is a line of an incident's conversation.
type Entry struct {
	Time      time.Time `json:"time"`
	From      string    `json:"from"` // caller, gateway or responder
	Responder string    `json:"responder,omitempty"`
	Topic     string    `json:"topic,omitempty"`
	Text      string    `json:"text"`
}

// Closed says who ended an incident.
type Closed struct {
	Time   time.Time `json:"time"`
	By     string    `json:"by"`
	Reason string    `json:"reason,omitempty"`
}

// A Position is a place with its quality. What is unknown is null.
type Position struct {
	Lat         float64  `json:"lat"`
	Lon         float64  `json:"lon"`
	Uncertainty *float64 `json:"uncertainty_m"`
	AgeSeconds  *int     `json:"age_seconds"`
	Source      string   `json:"source"`
}

// Incident reports an incident. A closed one is shown as it was at its end.
func (v View) Incident(inc *dispatch.Incident) Incident {
	zone := v.Policy.Town.Zone
	r := Incident{
		Number: inc.Number, Kind: inc.Needs[0].Kind, Status: StatusOf(inc),
		Caller: inc.Caller, CallerName: inc.CallerName, Safe: inc.Safe, Opened: inc.Opened.In(zone),
		Severity: inc.Severity(), Pages: []Page{}, History: []Entry{}, Advice: []string{}, Media: v.Media(inc.Number),
		Linked: v.State.Linked(inc.Number), Exercise: inc.Exercise != 0,
	}
	if c := inc.Closure; c != nil {
		v.Now = c.At
		r.Closed = &Closed{Time: c.Time.In(zone), By: c.By, Reason: c.Reason}
	}
	r.Seconds, r.Position = seconds(v.Now.Sub(inc.OpenedAt)), v.position(inc.Fix)

	var words []string
	for _, need := range inc.Needs {
		r.Kinds = append(r.Kinds, need.Kind)
		for _, rule := range need.Rules {
			r.Routes = append(r.Routes, rule.Label)
		}
		r.NoResponse = r.NoResponse || need.NoResponse
		if need.Words != "" && !slices.Contains(words, need.Words) {
			words = append(words, need.Words)
		}
	}
	r.Words = strings.Join(words, "; ")
	for _, note := range inc.Advice.Notes {
		r.Advice = append(r.Advice, note.Text)
	}
	for _, p := range inc.Pages {
		r.Pages = append(r.Pages, page(p))
	}
	for _, e := range inc.History {
		r.History = append(r.History, Entry{Time: e.Time.In(zone), From: e.From, Responder: e.Responder, Topic: e.Topic, Text: e.Text})
	}
	return r
}

// StatusOf is an incident's Status.
func StatusOf(inc *dispatch.Incident) string {
	switch {
	case inc.Closure != nil:
		return "closed"
	case inc.Waiting():
		return "waiting"
	}
	for _, progress := range []dispatch.Progress{dispatch.Onscene, dispatch.Enroute} {
		if slices.ContainsFunc(inc.Pages, func(p *dispatch.Page) bool { return p.Progress == progress }) {
			return string(progress)
		}
	}
	return string(dispatch.Accepted)
}

func page(p *dispatch.Page) Page {
	r := Page{Responder: p.Responder, Name: p.Name, Node: p.Node, State: string(p.Stage), Progress: string(p.Progress), Failure: p.Failure}
	switch {
	case p.Progress != "":
		r.State, r.Failure = string(dispatch.Accepted), ""
	case p.Stage == "":
		r.State = "queued"
	}
	return r
}

func (v View) position(f *dispatch.Fix) *Position {
	if f == nil {
		return nil
	}
	p := v.State.Position(f, v.Now)
	return &Position{Lat: p.Lat, Lon: p.Lon, Uncertainty: p.Uncertainty, AgeSeconds: p.AgeSeconds, Source: string(f.Source)}
}

func seconds(d time.Duration) int { return int(d.Seconds()) }
