package console

import (
	"net/http"
	"reflect"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

const healthPattern = "GET /health"

// Health is what anyone on the network may know. It names no person.
type Health struct {
	OK       bool     `json:"ok"` // whether the gateway can transmit and save
	Problems []string `json:"problems,omitempty"`
}

// healthRoute answers 200 while the gateway's loop runs.
func healthRoute(g *engine.Gateway) api.Route {
	handler := api.Raw("application/json", func(w http.ResponseWriter, _ *http.Request) {
		status := g.Health()
		code := http.StatusOK
		if !status.Running {
			code = http.StatusServiceUnavailable
		}
		api.Write(w, code, Health{OK: status.OK, Problems: status.Problems})
	})
	handler.Response = reflect.TypeFor[Health]()
	return api.Route{Pattern: healthPattern, Public: true, Summary: "Whether the gateway can transmit and save", Handler: handler}
}
