package report

import (
	"cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A Plugin is one of the live policy's.
type Plugin struct {
	Label   string `json:"label"`
	Bundled bool   `json:"bundled"`
	// Condition is starting, running, restarting or off; or stopped, with the gateway.
	Condition event.PluginCondition `json:"condition"`
	Detail    string                `json:"detail,omitempty"`
	SHA256    string                `json:"sha256,omitempty"`
	Manifest  *sdk.Manifest         `json:"manifest"` // null until it has run
	Allow     []sdk.Action          `json:"allow"`
	AllowHTTP []string              `json:"allow_http"`
}

func (v View) plugins(running bool) []Plugin {
	plugins := []Plugin{}
	for _, p := range v.Policy.Plugins {
		r := Plugin{
			Label: p.Label, Bundled: p.Module == nil, Condition: event.PluginStarting, SHA256: p.Sandbox.SHA256,
			Allow: append([]sdk.Action{}, p.Allow...), AllowHTTP: append([]string{}, p.Sandbox.Origins...),
		}
		for state := range v.State.Plugins() {
			if state.Plugin == p.Label {
				r.Condition, r.Detail, r.Manifest = state.Condition, state.Detail, state.Manifest
				r.SHA256 = cmp.Or(r.SHA256, state.SHA256)
			}
		}
		if !running {
			r.Condition = "stopped"
		}
		plugins = append(plugins, r)
	}
	return plugins
}
