// Package mesh is the API behind the console's Mesh page: the link map, and how
// each radio's airtime is spent. It only reads.
package mesh

import (
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// A Survey is all that the page shows, at one moment.
type Survey struct {
	Map     report.Mesh           `json:"map"`
	Airtime []report.RadioAirtime `json:"airtime"`
}

// Routes are the Mesh page's.
func Routes(g *engine.Gateway) []api.Route {
	survey := func(*http.Request) (s Survey, _ error) {
		g.View(func(v report.View) { s = Survey{Map: v.Mesh(), Airtime: v.Airtime()} })
		return s, nil
	}
	return []api.Route{{
		Pattern: "GET /api/v1/mesh",
		Summary: "The link map, with best paths and warnings, and each radio's airtime by class",
		For:     access.Watchers,
		Handler: api.Get(survey),
	}}
}
