// Fusion is the bundled plugin that groups calls, readings and observations into
// threats. The gateway holds the evidence and shows it all at each call, so the
// plugin stores nothing, needs no network, and loses nothing in a restart.
package main

import (
	"cmp"
	"slices"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// maxThreats is as many as the gateway takes.
const maxThreats = 100

var plugin = sdk.Plugin[config]{
	Name:        "fusion",
	Version:     "1.0.0",
	Description: "Groups calls, sensor readings and observations that are close in space and time into threats",
	Wants:       sdk.Wants{Actions: []sdk.Action{sdk.ActionObservations, sdk.ActionThreats}},
	Defaults:    defaults,
	Check:       config.check,
	Observation: observe,
	Fuse:        fuse,
}

func init() { sdk.Register(plugin) }

func main() {}

func fuse(_ sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	var threats []sdk.Threat
	for _, g := range c.group(c.clues(r.Observations, r.Time)) {
		if g.isNews() {
			threats = append(threats, c.assess(g))
		}
	}
	slices.SortStableFunc(threats, func(a, b sdk.Threat) int { return cmp.Compare(b.Confidence, a.Confidence) })
	return sdk.Response{Threats: threats[:min(len(threats), maxThreats)]}, nil
}
