// Package alerts serves the routes by which CAP alerts come in and are cancelled,
// and by which an incident is read as CAP.
package alerts

import (
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// Routes leaves out the list of alerts, which the command line shares.
func Routes(g *engine.Gateway) []api.Route {
	return []api.Route{{
		Pattern: "POST /api/v1/cap/alerts", For: access.Dispatchers, MaxBody: capxml.MaxBytes,
		Summary: "Take a CAP 1.1 or 1.2 alert, whose XML is the body, and warn the nodes within it",
		Handler: api.Get(func(r *http.Request) (event.AlertTaken, error) { return upload(g, r) }),
	}, {
		Pattern: "POST /api/v1/cap/alerts/{id}/cancel", For: access.Dispatchers,
		Summary: "End an alert, and take back its warnings",
		Handler: api.Get(func(r *http.Request) (event.AlertTaken, error) {
			return g.TakeAlert(r.Context(), event.Alert{By: api.Caller(r).Name, Cancel: r.PathValue("id")})
		}),
	}, {
		Pattern: "GET /api/v1/incidents/{id}/cap", For: access.Watchers,
		Summary: "An incident as CAP 1.2, with only the details that the policy shares",
		Query:   []api.Parameter{{Name: "link", Description: "The cap link whose settings apply; by default, the bridges block's"}},
		Handler: serveIncident(g),
	}}
}

func upload(g *engine.Gateway, r *http.Request) (event.AlertTaken, error) {
	body, err := api.Body(r)
	if err != nil {
		return event.AlertTaken{}, err
	}
	message, err := capxml.Parse(body)
	if err != nil {
		return event.AlertTaken{}, api.Errorf(http.StatusBadRequest, "%v", err)
	}
	return g.TakeAlert(r.Context(), event.Alert{By: api.Caller(r).Name, Message: message})
}
