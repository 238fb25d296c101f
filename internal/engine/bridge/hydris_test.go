package bridge_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/fakehydris"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

const hydrisPolicy = consoletest.Policy + `
bridges {
  poll_every    = "200ms"
  retry_after   = "50ms"
  retry_at_most = "200ms"
}

geofence "school" {
  center = { lat = 40.2835, lon = -74.7285 }
  radius = "300m"
}

plugin "hydris" {
  config     = { url = %[1]q }
  allow_http = [%[1]q]
}
`

// startWithHydris applies the plugin's block, since that waits for it however slow the machine is.
func startWithHydris(t *testing.T, url string) *consoletest.Rig {
	if _, err := toolchain.Bundled(t.Context(), "hydris"); err != nil {
		t.Fatal(err)
	}
	rig := consoletest.Start(t, consoletest.Options{})
	change := engine.Change{Revision: policy.Assemble([]policy.File{{Name: "town.hcl", Data: fmt.Appendf(nil, hydrisPolicy, url)}}, nil)}
	rig.Gateway.View(func(v report.View) { change.Replaces = v.Policy.Revision })
	if err := rig.Gateway.Apply(t.Context(), change); err != nil {
		t.Fatal(err)
	}
	return rig
}

func TestTheHydrisPluginKeepsAnEngineInStep(t *testing.T) {
	hydris := fakehydris.New(time.Now)
	var sent tap
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Body = io.NopCloser(io.TeeReader(r.Body, &sent))
		hydris.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	rig := startWithHydris(t, server.URL)
	await := func(suffix, label string) (e fakehydris.Entity) {
		t.Helper()
		rig.Await(suffix+" as "+label, func() bool { e, _ = hydris.Find(suffix); return e.Label == label })
		return e
	}

	rig.Name(consoletest.Resident, "Ada Quill")
	rig.Place(consoletest.Resident, 40.29, -74.73)
	rehearse(t, rig) // the real call comes during a drill
	rig.Text(consoletest.Resident, "!fire barn")
	if e := await("incident.3", "#3 FIRE (waiting): barn"); *e.Geo != (fakehydris.Point{Latitude: 40.29, Longitude: -74.73}) {
		t.Errorf("it is at %v", e.Geo)
	}
	await("fence.school.1", "school")

	hydris.Deafen(true)
	rig.AwaitText(consoletest.Engine, "barn")
	rig.Text(consoletest.Engine, "!ack 3")
	rig.Await("the link to go down", func() bool { return strings.Contains(rig.Gateway.Health().Bridges[0].Detail, "did not store") })
	hydris.Deafen(false)
	await("incident.3", "#3 FIRE (accepted): barn")

	hydris.Restart()
	await("incident.3", "#3 FIRE (accepted): barn")
	await("node.00000001", "Engine 22")
	await("fence.school.1", "school")

	hydris.Put(fakehydris.Entity{ID: "cam.hit", Geo: &fakehydris.Point{Latitude: 40.3, Longitude: -74.7}, Detection: &fakehydris.Detection{Classification: "smoke"}})
	rig.Await("an observation", func() bool {
		lines, _ := rig.Gateway.LogLines(1, 10_000)
		return slices.ContainsFunc(lines, func(line []byte) bool { return strings.Contains(string(line), `"by":"hydris","taken":1`) })
	})

	rig.Text(consoletest.Engine, "!close 3")
	await("incident.3", "")
	if leak := ofTheExercise.FindString(sent.text()); leak != "" {
		t.Errorf("%q of the exercise left:\n%s", leak, sent.text())
	}
}
