package mesh_test

import (
	"net/http"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/mesh"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const tower hal.NodeID = 0x77

// start gives a mesh in which Engine 22 lies behind a tower, and Medic 7 has never been heard.
func start(t *testing.T) *consoletest.Rig {
	rig := consoletest.Start(t, consoletest.Options{Routes: func(r *consoletest.Rig) []api.Route { return mesh.Routes(r.Gateway) }})
	rig.Name(tower, "<b>Tower</b>")
	rig.Radio.Report(hal.Battery{Header: hal.Header{From: tower, Hops: new(0), SNR: 6}})
	rig.Radio.Report(hal.Neighbors{
		Header: hal.Header{From: consoletest.Engine, Hops: new(1), SNR: 6, Relay: uint8(tower)},
		Heard:  []hal.Hop{{Node: tower, SNR: new(float32(-15.5))}},
	})
	rig.Text(consoletest.Resident, "!fire barn")
	rig.AwaitText(consoletest.Engine, "barn")
	return rig
}

func read(rig *consoletest.Rig) (survey mesh.Survey) {
	rig.Call(access.Viewer, "GET", "/api/v1/mesh", nil, &survey)
	return survey
}

func TestTheSurveyHasPathsAndAirtime(t *testing.T) {
	rig := start(t)
	survey := read(rig)
	engine, medic := survey.Map.Nodes[0], survey.Map.Nodes[1]
	want := []any{
		&report.Path{Relays: []hal.NodeID{tower}, Transmissions: 3.81},
		[]hal.NodeID{tower},
		1,
		report.MeshNode{ID: consoletest.Medic, Name: "Medic 7", Responder: true},
		[]report.MeshLink{{A: 1, B: tower, Quality: "fair", Percent: 60}, {B: tower, Quality: "good", Percent: 98}},
	}
	if diff := cmp.Diff(want, []any{engine.Path, engine.OnlyThrough, *engine.Link.Hops, medic, survey.Map.Links}); diff != "" {
		t.Error(diff)
	}
	if len(survey.Airtime) != 1 || len(survey.Airtime[0].Classes) == 0 {
		t.Errorf("the airtime is %+v", survey.Airtime)
	}
	if status := rig.Call(access.Responder, "GET", "/api/v1/mesh", nil, nil); status != http.StatusForbidden {
		t.Errorf("a responder gets %d", status)
	}
}

func TestAFloodOfNodesIsCutShortAndSparesResponders(t *testing.T) {
	rig := start(t)
	for id := range hal.NodeID(400) {
		rig.Radio.Report(hal.Battery{Header: hal.Header{From: 0x1000 + id, Hops: new(0), SNR: 9}})
	}
	rig.Await("all to be heard", func() bool { return read(rig).Map.Omitted >= 103 })
	if nodes := read(rig).Map.Nodes; len(nodes) != 300 || nodes[0].ID != consoletest.Engine || nodes[2].ID != tower {
		t.Errorf("%d nodes, beginning %+v", len(nodes), nodes[:3])
	}
}

func TestThePageDrawsTheMeshAndAPathChosenByKeyboard(t *testing.T) {
	tab := start(t).Browser(access.Viewer)
	tab.Go("#/mesh")
	tab.WaitText("only way: <b>Tower</b>")
	tab.Wait(`document.querySelectorAll(".web line").length === 2 && document.querySelectorAll(".web line.fair").length === 1`)
	tab.Wait(`document.querySelectorAll(".bars rect").length > 0`)

	tab.Eval(`document.querySelector("button[data-node='!00000001']").focus()`, nil)
	tab.Keys("\r")
	tab.WaitText("Gateway → <b>Tower</b> → Engine 22")
	tab.Wait(`document.querySelectorAll(".web .chosen-path").length === 1 && document.activeElement.ariaPressed === "true"`)
}
