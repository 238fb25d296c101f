package board

import (
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

const maxExceptions = 1000

// A Clearance names incidents to close. Its range has an end, so that a call
// which comes while the dispatcher types is not closed unseen.
type Clearance struct {
	First  int    `json:"first"`
	Last   int    `json:"last"`
	Except []int  `json:"except,omitempty"` // to leave open
	Reason string `json:"reason"`
}

func (d desk) closeMany(r *http.Request, in Clearance) (event.Ordered, error) {
	if err := in.check(); err != nil {
		return event.Ordered{}, err
	}
	return d.order(r, event.Order{Verb: event.OrderCloseMany, Incident: in.First, Through: in.Last, Except: in.Except, Words: in.Reason})
}

func (c Clearance) check() error {
	switch {
	case c.First < 1 || c.Last < c.First:
		return invalid("give the first and the last number to close, like 12 and 340")
	case len(c.Except) > maxExceptions:
		return invalid("at most %d incidents can be left open: close a shorter range", maxExceptions)
	case radiotext.Clean(c.Reason) == "":
		return invalid("say why these incidents are closed")
	}
	return checkLength("reason", c.Reason, maxWords)
}
