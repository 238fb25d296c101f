package demo

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/fakemodel"
)

const pluginPolicy = `
plugin "triage" {
  config     = { url = "http://%s/v1", model = "stand-in" }
  allow_http = ["http://%[1]s"]
}

plugin "shelter" {
  config = {
    shelters = [
      { name = "High School", lat = 40.2808, lon = -74.7261, note = "cots, meals" },
      { name = "Library", lat = 40.2682, lon = -74.7120, note = "charging, daytime only" },
    ]
  }
}
`

// StandInModel serves canned answers in place of a language model, on loopback,
// until ctx ends. It returns the policy for the plugins that use it.
func StandInModel(ctx context.Context) (policy string, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	server := &http.Server{Handler: fakemodel.New(), ReadHeaderTimeout: time.Minute}
	context.AfterFunc(ctx, func() { server.Close() })
	go server.Serve(listener) //nolint:errcheck // the demo shows a model that fails
	return fmt.Sprintf(pluginPolicy, listener.Addr()), nil
}

// awaitPlugins is only for show: a gateway dispatches while they compile.
func (d *Demo) awaitPlugins(ctx context.Context) {
	if len(d.Gateway.Health().Plugins) == 0 {
		return
	}
	d.printf("Starting the Wasm plugins. Triage is the real one; its model is a stand-in with canned answers.\n")
	d.await(ctx, func() bool {
		return !slices.ContainsFunc(d.Gateway.Health().Plugins, func(p report.Plugin) bool {
			return p.Condition == event.PluginStarting || p.Condition == "stopped"
		})
	})
}
