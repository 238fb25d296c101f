package observe_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

const chief hal.NodeID = 3

// manual is the policy that docs/fusion.md gives, block by block.
func manual(t *testing.T) (source string) {
	page, err := os.ReadFile("../../../../docs/fusion.md")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := toolchain.Bundled(t.Context(), "fusion"); err != nil { // so that no wait below includes the build
		t.Fatal(err)
	}
	for _, block := range regexp.MustCompile("(?s)```hcl\n(.*?)```").FindAllSubmatch(page, -1) {
		source += string(block[1])
	}
	return source + `responder "chief" { node = 3 }` + "\n"
}

func compile(t *testing.T, source string) *policy.Policy {
	files := []policy.File{{Name: "town.hcl", Data: []byte(consoletest.Policy + source)}}
	p, problems := policy.Compile(policy.Revision{Files: files, Defaults: policy.Defaults()})
	if p == nil {
		t.Fatal(problems)
	}
	return p
}

func TestTheManualsTestsPassWithTheRealPlugin(t *testing.T) {
	result, err := revise.Test(t.Context(), compile(t, manual(t)))
	if err != nil || result.Passed != 2 || result.Failed != 0 || len(result.Untested) > 0 {
		t.Errorf("%+v, %v", result, err)
	}
}

// burning is a gateway with the real plugin that has had three calls, a hot
// sensor, a cool one and a camera's word.
func burning(t *testing.T, policy string) *consoletest.Rig {
	rig := start(t, policy)
	for i := range hal.NodeID(5) {
		rig.Place(0x11+i, 40.28+float64(i)/1000, -74.72+float64(i%2)/500)
	}
	for i := range hal.NodeID(3) {
		rig.Text(0x11+i, "!fire smoke from the mill")
	}
	rig.Call(access.Observer, "POST", route, []byte(`{"kind": "smoke", "text": "<b>plume</b>", `+here+`}`), nil)
	awaitSources(rig, 4)
	rig.Radio.Report(hal.Sensors{Header: rig.Radio.Header(0x15), Values: map[string]float64{"temperature": 21}})
	rig.Radio.Report(hal.Sensors{Header: rig.Radio.Header(0x14), Values: map[string]float64{"temperature": 88}})
	awaitSources(rig, 5)
	return rig
}

func awaitSources(rig *consoletest.Rig, n int) {
	rig.Await(fmt.Sprint("a threat of ", n, " sources"), func() bool {
		return slices.ContainsFunc(list[report.Threat](rig, "/api/v1/threats"), func(t report.Threat) bool { return t.Sources == n })
	})
}

func TestCallsASensorAndACameraMakeOneThreatThatPagesTheChief(t *testing.T) {
	rig := burning(t, manual(t))
	rig.AwaitText(chief, "FIRE: #1, #2, #3")
	threats := list[report.Threat](rig, "/api/v1/threats")
	if got := threats[0]; len(threats) != 1 || fmt.Sprint(got.Number, got.Level, got.Confidence, got.Incidents) != "1red0.97 [1 2 3]" {
		t.Errorf("%+v", threats)
	}
	for number := range 3 {
		rig.AwaitText(consoletest.Engine, fmt.Sprint("#", number+1, " FIRE"))
	}
	rig.Gateway.View(func(v report.View) {
		if linked := v.Incident(v.State.Incident(1)).Linked; !slices.Equal(linked, []int{2, 3}) || v.State.Clock().LastIncident != 4 {
			t.Errorf("#1 is linked to %v, of %d incidents", linked, v.State.Clock().LastIncident)
		}
	})

	dryRunFiresAsOften(t, rig)
	mapShowsTheEvidence(rig) // last, since it skips with no browser
}

// dryRunFiresAsOften tries a trigger that the log never had beside the one that it did.
func dryRunFiresAsOften(t *testing.T, rig *consoletest.Rig) {
	const added = "trigger \"five\" {\n on = \"threat\"\n sources = 5\n page = [responder.medic]\n}"
	d := replay.DryRun{Old: compile(t, manual(t)), New: compile(t, manual(t)+added)}
	found, err := revise.ReplayOwnLog(t.Context(), rig.Gateway, d)
	if err != nil {
		t.Fatal(err)
	}
	want := []replay.Tally{{Label: "fire_cluster", Old: 1, New: 1}, {Label: "five", New: 1}}
	if !slices.Equal(found.Triggers, want) || found.Changed != 1 {
		t.Errorf("%d incidents changed, and the triggers fired %+v", found.Changed, found.Triggers)
	}
}

func mapShowsTheEvidence(rig *consoletest.Rig) {
	tab := rig.Browser(access.Viewer)
	tab.Go("#/map")
	tab.WaitText("5 sources within")
	tab.Choose("[name=status]", "red")
	tab.Wait(`document.querySelectorAll(".map-list button").length === 1`)
	tab.Click(".map-list button")
	tab.WaitText("temperature 88")
	tab.WaitText("<b>plume</b>")
	tab.Wait(`document.querySelectorAll(".map-tie").length === 5`)
}
