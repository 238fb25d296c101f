package metrics_test

import (
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/metrics"
)

func TestACallShowsInTheFiguresAndItsCallerDoesNot(t *testing.T) {
	rig := consoletest.Start(t, consoletest.Options{Routes: func(rig *consoletest.Rig) []api.Route { return metrics.Routes(rig.Gateway) }})
	rig.Name(consoletest.Resident, "12 Birch Lane")
	rig.Text(consoletest.Resident, "!fire barn")
	rig.AwaitText(consoletest.Engine, "barn")

	var body []byte
	rig.Call(access.Viewer, "GET", "/metrics", nil, &body)
	for _, line := range []string{
		"tocsin_ok 1", "tocsin_responders 2", `tocsin_radio_up{radio="test"} 1`, "# TYPE tocsin_log_lines_total counter",
		`tocsin_open_incidents{status="waiting"} 1`, `tocsin_open_incidents{status="onscene"} 0`,
	} {
		if !strings.Contains(string(body), "\n"+line+"\n") {
			t.Errorf("no line %q in\n%s", line, body)
		}
	}
	for _, personal := range []string{"Birch", "barn", "Engine", consoletest.Resident.String()} {
		if strings.Contains(string(body), personal) {
			t.Errorf("%q is in the figures", personal)
		}
	}
}
