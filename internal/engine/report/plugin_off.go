package report

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// PluginOff reports whether a plugin has been switched off, which makes it worth
// applying the live revision again.
func (s Status) PluginOff() bool {
	return slices.ContainsFunc(s.Plugins, func(p Plugin) bool { return p.Condition == event.PluginOff })
}
