package report_test

import (
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func TestOnlyAPluginThatIsOffCountsAsOff(t *testing.T) {
	for condition, want := range map[event.PluginCondition]bool{event.PluginRunning: false, event.PluginStarting: false, event.PluginOff: true} {
		status := report.Status{Plugins: []report.Plugin{{Condition: event.PluginRunning}, {Condition: condition}}}
		if got := status.PluginOff(); got != want {
			t.Errorf("%s: got %t", condition, got)
		}
	}
}
