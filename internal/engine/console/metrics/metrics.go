// Package metrics reports a gateway to Prometheus. A label never holds a
// person's name, node, place or words.
package metrics

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// Routes is GET /metrics.
func Routes(g *engine.Gateway) []api.Route {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collector{g},
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	handler := promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
	return []api.Route{{
		Pattern: "GET /metrics", For: access.Watchers,
		Summary: "The gateway's figures, in Prometheus's text format",
		Handler: api.Raw("text/plain", handler.ServeHTTP),
	}}
}

// A collector looks at the gateway when it is scraped, and costs nothing otherwise.
type collector struct{ gateway *engine.Gateway }

// Describe names nothing, since that would need a gateway that is open.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	sink(out).status(c.gateway.Health())
	if incidents, err := c.gateway.Incidents(context.Background(), false); err == nil {
		sink(out).incidents(incidents)
	}
}
