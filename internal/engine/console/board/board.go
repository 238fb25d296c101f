// Package board is the API behind the console's main page: one snapshot of what
// is going on, and a dispatcher's actions. It decides nothing: each action is
// an order to the engine, under the caller's name.
package board

import (
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A desk serves the routes for one gateway.
type desk struct{ gateway *engine.Gateway }

// Routes are the board's.
func Routes(g *engine.Gateway) []api.Route {
	d := desk{g}
	watch := func(path, summary string, handler api.Handler) api.Route {
		return api.Route{Pattern: "GET /api/v1/" + path, Summary: summary, For: access.Watchers, Handler: handler}
	}
	act := func(path, summary string, handler api.Handler) api.Route {
		return api.Route{Pattern: "POST /api/v1/" + path, Summary: summary, For: access.Dispatchers, Handler: handler}
	}
	return []api.Route{
		watch("board", "All that the board shows, with open incidents by urgency", api.Get(d.snapshot)),
		watch("incidents/{id}", "One incident, open or closed", api.Get(d.incident)),
		act("incidents", "Open an incident for a walk-in caller, or for a node", api.JSON(d.call)),
		act("incidents/close", "Close the calls of strangers, in a range of numbers, that nobody has accepted", api.JSON(d.closeMany)),
		act("incidents/{id}/accept", "Accept an incident, as oneself or for a responder", api.JSON(d.accept)),
		act("incidents/{id}/assign", "Page one more responder", api.JSON(d.assign)),
		act("incidents/{id}/message", "Send a text to the caller", api.JSON(d.message)),
		act("incidents/{id}/close", "Close an incident", api.JSON(d.close)),
		act("incidents/{id}/restrict", "Close an incident as a false call, and lock its caller out", api.Get(d.restrict)),
		act("restrictions/{node}/lift", "End a node's lockout", api.Get(d.lift)),
		act("alerts/preview", "Say whom an alert would reach, and in how many packets", api.JSON(d.previewAlert)),
		act("alerts", "Send an alert to everyone who may be in a fence", api.JSON(d.alert)),
	}
}

// order gives an order under the name of whoever made the request.
func (d desk) order(r *http.Request, o event.Order) (event.Ordered, error) {
	o.By = api.Caller(r).Name
	done, err := d.gateway.Order(o)
	if done.Refused != "" {
		return done, api.Errorf(http.StatusConflict, "%s", done.Refused)
	}
	return done, err
}
