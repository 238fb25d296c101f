package editor

import (
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

const maxWords = 600 // bytes

// A Question is a call to be routed under a draft.
type Question struct {
	Draft Draft      `json:"draft"`
	Kind  string     `json:"kind"`
	At    *geo.Point `json:"at,omitempty"`   // exact; without it the place is unknown
	Time  string     `json:"time,omitempty"` // RFC 3339, or "2026-03-07 23:00" in the town's zone; by default now
	Text  string     `json:"text,omitempty"`
}

// An Answer says who would be paged.
type Answer struct {
	Explanation report.Explanation `json:"explanation"`
	Names       map[string]string  `json:"names"` // of the responders, by label
	When        string             `json:"when"`  // the time of the call, as the town reads it
}

func (e *editor) explain(r *http.Request, q Question) (Answer, error) {
	p, _, err := e.sound(r.Context(), q.Draft)
	if err != nil {
		return Answer{}, err
	}
	call, err := q.call(p)
	if err != nil {
		return Answer{}, err
	}
	a := Answer{Explanation: report.Explain(p, call), Names: map[string]string{}}
	a.When = a.Explanation.Time.Format("Monday 2006-01-02 15:04 MST")
	for _, responder := range p.Responders {
		a.Names[responder.Label] = responder.Name
	}
	return a, nil
}

func (q Question) call(p *policy.Policy) (call policy.Call, err error) {
	if len(q.Text)+len(q.Kind)+len(q.Time) > maxWords {
		return call, fmt.Errorf("the call is longer than %d bytes: shorten its words", maxWords)
	}
	call = policy.Call{Text: q.Text, Time: time.Now()}
	if q.At != nil {
		if !q.At.Valid() {
			return call, errors.New("the place is not a latitude and a longitude in degrees, like 40.2835 and -74.7285")
		}
		call.At = &policy.Location{Point: *q.At}
	}
	if call.Kind, err = p.ParseKind(q.Kind); err == nil && q.Time != "" {
		call.Time, err = policy.ParseTime(q.Time, p.Town.Zone)
	}
	return call, err
}
