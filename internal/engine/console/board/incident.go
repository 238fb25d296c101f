package board

import (
	"net/http"
	"strconv"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An Acceptance says who takes an incident. With no responder, the dispatcher does.
type Acceptance struct {
	Responder string `json:"responder,omitempty"` // a label in the policy
}

// An Assignment names a responder to page.
type Assignment struct {
	Responder string `json:"responder"` // a label in the policy
}

// A Message is a text for an incident's caller.
type Message struct {
	Words string `json:"words"`
}

// A Closing says why an incident ends.
type Closing struct {
	Reason string `json:"reason,omitempty"`
}

// incident finds the one that the request's path names.
func (d desk) incident(r *http.Request) (report.Card, error) {
	number, err := strconv.Atoi(r.PathValue("id"))
	if err != nil || number < 1 {
		return report.Card{}, api.Errorf(http.StatusBadRequest, "an incident's id is its number, like 12")
	}
	return d.card(number)
}

func (d desk) card(number int) (report.Card, error) {
	card, found, err := d.gateway.Card(number)
	if err == nil && !found {
		err = api.Errorf(http.StatusNotFound, "there is no incident #%d", number)
	}
	return card, err
}

// act gives an order about the request's incident, and returns what it has become.
func (d desk) act(r *http.Request, o event.Order) (report.Card, error) {
	card, err := d.incident(r)
	if err != nil {
		return card, err
	}
	needsCaller := o.Verb == event.OrderTell || o.Verb == event.OrderSpam
	if needsCaller && card.Closed == nil && !card.Reachable {
		return card, api.Errorf(http.StatusConflict, "the caller of #%d has no radio to write to or restrict", card.Number)
	}
	o.Incident = card.Number
	if _, err := d.order(r, o); err != nil {
		return card, err
	}
	return d.card(card.Number)
}

func (d desk) accept(r *http.Request, in Acceptance) (report.Card, error) {
	if in.Responder == "" {
		return d.act(r, event.Order{Verb: event.OrderAck})
	}
	return d.actFor(r, event.OrderAck, in.Responder)
}

func (d desk) assign(r *http.Request, in Assignment) (report.Card, error) {
	return d.actFor(r, event.OrderAssign, in.Responder)
}

func (d desk) actFor(r *http.Request, verb event.OrderVerb, label string) (report.Card, error) {
	var responder *policy.Responder
	d.gateway.View(func(v report.View) { responder = v.Policy.Responder(label) })
	if responder == nil {
		return report.Card{}, invalid("the policy has no responder %.40q: give a label from GET /api/v1/board", label)
	}
	return d.act(r, event.Order{Verb: verb, Responder: responder.Node, Name: responder.Label})
}

func (d desk) message(r *http.Request, in Message) (report.Card, error) {
	if err := checkText(in.Words); err != nil {
		return report.Card{}, err
	}
	return d.act(r, event.Order{Verb: event.OrderTell, Words: in.Words})
}

func (d desk) close(r *http.Request, in Closing) (report.Card, error) {
	if err := checkLength("reason", in.Reason, maxWords); err != nil {
		return report.Card{}, err
	}
	return d.act(r, event.Order{Verb: event.OrderClose, Words: in.Reason})
}

func (d desk) restrict(r *http.Request) (report.Card, error) {
	return d.act(r, event.Order{Verb: event.OrderSpam})
}

func (d desk) lift(r *http.Request) (event.Ordered, error) {
	node, err := hal.ParseNodeID(r.PathValue("node"))
	if err != nil {
		return event.Ordered{}, invalid("%v", err)
	}
	return d.order(r, event.Order{Verb: event.OrderLift, Node: node, Name: node.String()})
}
