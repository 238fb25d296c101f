package dispatch_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

const fusingTown = `
town "Fusing" {}
plugin "fusion" {}
responder "engine" {
  node  = 1
  roles = ["fire"]
}
responder "chief" { node = 2 }
`

const chiefTrigger = `
trigger "cluster" {
  on     = "threat"
  kind   = "fire"
  calls  = 3
  within = "500m"
  page   = [responder.chief]
}`

var fusionRuns = event.Input{PluginState: &event.PluginState{
	Plugin: "fusion", Condition: event.PluginRunning, Manifest: &sdk.Manifest{Hooks: []sdk.Hook{sdk.HookFuse}},
}}

// A fusing is a gateway whose plugin the test plays.
type fusing struct {
	*rig
	changes []string // of threats
	fired   int
	asked   int
	pages   []string
}

func newFusing(t *testing.T, more string) *fusing {
	f := &fusing{rig: newRig(t, compile(t, fusingTown+more))}
	f.onStep = func(_ event.Input, records []event.Record) {
		for _, record := range records {
			f.note(record)
		}
	}
	f.boot(false)
	f.step(fusionRuns)
	return f
}

func (f *fusing) note(record event.Record) {
	switch r := record.(type) {
	case event.ThreatChanged:
		f.changes = append(f.changes, fmt.Sprint(r.Threat, " ", r.Change, " ", r.Incidents))
	case event.Fired:
		f.fired++
	case event.PluginCall:
		f.asked++
	case event.Transmitted:
		if r.Purpose == event.ForPage {
			f.pages = append(f.pages, fmt.Sprint(f.clock(), " ", r.To, " ", r.Text))
		}
	}
}

func (f *fusing) place(node hal.NodeID, north, uncertainty float64) {
	f.hear(hal.Position{Header: f.header(node), Fix: hal.Fix{Lat: 40 + north/111_195, Lon: -74, Uncertainty: uncertainty}})
}

func (f *fusing) fireAt(node hal.NodeID, north, uncertainty float64) {
	f.place(node, north, uncertainty)
	f.hear(f.direct(node, "!fire smoke"))
}

func redFire(evidence ...string) sdk.Threat {
	return sdk.Threat{Kind: "fire", Level: sdk.Red, Confidence: 0.9, Position: &sdk.Position{Lat: 40, Lon: -74, Uncertainty: new(300.0)}, Evidence: evidence}
}

// answer gives each call the same threats, until dispatch asks no more.
func (f *fusing) answer(threats ...sdk.Threat) {
	for waiting := slices.Collect(f.state.Pending()); len(waiting) > 0; waiting = slices.Collect(f.state.Pending()) {
		f.step(event.Input{PluginResult: &event.PluginResult{PluginCall: waiting[0].PluginCall, Response: sdk.Response{Threats: threats}}})
	}
}

func (f *fusing) held() (ids []string) {
	for _, o := range f.state.Evidence(f.policy) {
		ids = append(ids, o.ID)
	}
	return ids
}

func (f *fusing) lumpAll() { f.answer(redFire(f.held()...)) }

func (f *fusing) observe(by string, seen ...sdk.Observation) {
	f.step(event.Input{Observation: &event.Observation{By: by, Seen: seen}})
}

func smoke(id string) sdk.Observation {
	return sdk.Observation{ID: id, Kind: "fire", Position: &sdk.Position{Lat: 40, Lon: -74}}
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestThreeFireCallsPageTheChiefOnceEvenAcrossARestart(t *testing.T) {
	f := newFusing(t, chiefTrigger)
	for i := range 3 {
		same(t, "firings before the third call", f.fired, 0)
		f.fireAt(hal.NodeID(0x11+i), float64(200*i), 10)
		f.lumpAll()
		f.drain()
	}
	if last := f.pages[len(f.pages)-1]; !strings.Contains(last, "!00000002 ") || !strings.Contains(last, "#4 FIRE") || !strings.Contains(last, "FIRE: #1, #2, #3") {
		t.Errorf("the last page is %q", last)
	}
	f.boot(true)
	f.step(fusionRuns)
	f.fireAt(0x14, 100, 10)
	f.lumpAll()
	same(t, "firings", f.fired, 1)
	same(t, "the chief's own page is no evidence", f.held(), []string{"#1/fire", "#2/fire", "#3/fire", "#5/fire"})
	same(t, "links", f.state.Linked(2), []int{1, 3, 5})

	f.run(3 * time.Minute)
	same(t, "those paged when the chief is silent", f.state.Incident(4).Needs[0].Paged, []string{"chief", "engine"})
}

func TestATriggerCountsCallersWhoMayBeWithinItsDistance(t *testing.T) {
	for name, c := range map[string]struct {
		places [3][2]float64 // metres north, and uncertainty
		fired  int
	}{
		"too far apart":              {[3][2]float64{{0, 10}, {600, 10}, {1200, 10}}, 0},
		"around the middle one":      {[3][2]float64{{0, 10}, {480, 10}, {960, 10}}, 1},
		"one is blurred":             {[3][2]float64{{0, 10}, {100, 10}, {2000, 2920}}, 1},
		"a blur between two far off": {[3][2]float64{{0, 10}, {2000, 10}, {1000, 2920}}, 0},
	} {
		f := newFusing(t, chiefTrigger)
		for i, p := range c.places {
			f.fireAt(hal.NodeID(0x11+i), p[0], p[1])
		}
		f.lumpAll()
		same(t, name, f.fired, c.fired)
	}
}

func TestOneCallerAndCamerasAreNotThreeCalls(t *testing.T) {
	f := newFusing(t, chiefTrigger)
	for range 3 {
		f.fireAt(0x11, 0, 10)
	}
	f.observe("east", smoke("a"))
	f.observe("west", smoke("a"))
	f.lumpAll()
	same(t, "sources and firings", []int{f.state.Threat(1).Sources, f.fired}, []int{3, 0})
}

func TestAPositionThatFollowsTheCallIsWeighed(t *testing.T) {
	f := newFusing(t, chiefTrigger)
	f.fireAt(0x11, 0, 10)
	f.fireAt(0x12, 100, 10)
	f.hear(f.direct(0x13, "!fire"))
	f.lumpAll()
	same(t, "firings with no position", f.fired, 0)
	f.place(0x13, 200, 10)
	f.lumpAll()
	same(t, "firings", f.fired, 1)
}

func TestAThreatKeepsItsNumberAndItsFiringsThroughMergesAndGaps(t *testing.T) {
	f := newFusing(t, "trigger \"any\" {\n on = \"threat\"\n alert { text = \"{level} {kind}\" }\n}")
	for _, threats := range [][]sdk.Threat{
		{redFire("cam/a"), redFire("cam/b", "invented")},
		{redFire("cam/b"), redFire("cam/a")},
		{redFire("cam/a", "cam/b")},
		{},
		{redFire("cam/a", "cam/b"), redFire("invented")},
	} {
		f.observe("cam", smoke("a"), smoke("b"))
		f.answer(threats...)
	}
	same(t, "changes", f.changes, []string{"1 opened []", "2 opened []", "1 changed []", "2 ended []", "1 ended []", "1 opened []"})
	same(t, "firings", f.fired, 2)
}

func TestPagesForManyThreatsWaitTheirTurn(t *testing.T) {
	f := newFusing(t, "trigger \"any\" {\n on = \"threat\"\n page = [responder.chief]\n}")
	var threats []sdk.Threat
	for i := range 10 {
		f.observe("cam", smoke(fmt.Sprint(i)))
		threats = append(threats, redFire(fmt.Sprint("cam/", i)))
	}
	f.answer(threats...)
	same(t, "firings", f.fired, 3)
	f.step(event.Input{Order: &event.Order{Verb: event.OrderAck, Incident: 1, Responder: 2}})
	f.answer(threats...)
	same(t, "firings once one is accepted", f.fired, 4)
}

func TestClosedAndClearedEvidenceEndsAThreatAndTheAsking(t *testing.T) {
	f := newFusing(t, "")
	f.fireAt(0x11, 0, 10)
	f.observe("cam", smoke("a"))
	f.lumpAll()
	f.observe("other", sdk.Observation{ID: "a", Cleared: true})
	same(t, "after another's all-clear", f.held(), []string{"#1/fire", "cam/a"})
	f.observe("cam", sdk.Observation{ID: "a", Cleared: true})
	f.lumpAll()
	f.step(event.Input{Order: &event.Order{Verb: event.OrderSpam, Incident: 1, By: "desk"}})
	same(t, "changes", f.changes, []string{"1 opened [1]", "1 changed [1]", "1 ended [1]"})
	asked := f.asked
	f.run(time.Hour)
	same(t, "calls to the plugin", f.asked, asked)
}

func TestAThreatLapsesWhenItsPluginFallsSilent(t *testing.T) {
	f := newFusing(t, "")
	f.observe("cam", smoke("a"))
	f.lumpAll()
	f.run(14 * time.Minute)
	same(t, "after 14 minutes", f.changes, []string{"1 opened []"})
	f.run(2 * time.Minute)
	same(t, "after 16", f.changes, []string{"1 opened []", "1 ended []"})
	f.run(3 * time.Hour)
	same(t, "evidence after 3 hours", len(f.held()), 0)
}

func TestAFloodOfObservationsCostsTwoCallsAndPushesOutOnlyItsOwn(t *testing.T) {
	f := newFusing(t, "threats { observations = 3 }")
	f.observe("station", smoke("a"))
	for i := range 50 {
		f.run(time.Second)
		f.observe("cam", smoke(fmt.Sprint(i)))
	}
	f.lumpAll()
	same(t, "held", f.held(), []string{"cam/48", "cam/49", "station/a"})
	same(t, "calls to the plugin", f.asked, 2)
}

func TestLinkedCallsArePagedExactlyAsWithoutFusion(t *testing.T) {
	pages := func(linking bool) []string {
		f := newFusing(t, "")
		for i := range 5 {
			f.fireAt(hal.NodeID(0x11+i), 0, 10)
			if linking {
				f.lumpAll()
			}
			f.run(time.Second)
		}
		f.run(4 * time.Minute)
		same(t, "linked", len(f.state.Linked(1)) == 4, linking)
		return f.pages
	}
	same(t, "pages", pages(true), pages(false))
}

// randomFusion is a part of randomPolicy.
func randomFusion(rng *rand.Rand) string {
	if rng.IntN(3) == 0 {
		return ""
	}
	return fmt.Sprintf("plugin \"fusion\" {}\nthreats { observations = 4 }\ntrigger \"threat\" {\n on = \"threat\"\n %s\n %s\n}\n",
		pick(rng, "", "calls = 2\n within = \"3km\"", "sources = 2", "when = \"'north' in fences\""),
		pick(rng, "page = [role.ems]", "page = [role.nobody]", "open {\n kind = \"fire\"\n text = \"{list}\"\n}", "send {\n to = [subject, everyone]\n text = \"{level}\"\n}"))
}

// fuse plays cameras, and a plugin that groups evidence at random and makes some up.
func (w *witness) fuse(rng *rand.Rand) {
	switch rng.IntN(12) {
	case 0:
		w.step(fusionRuns)
	case 1:
		seen := smoke(fmt.Sprint(rng.IntN(6)))
		seen.Cleared = rng.IntN(4) == 0
		w.step(event.Input{Observation: &event.Observation{By: pick(rng, "east", "west"), Seen: []sdk.Observation{seen}}})
	}
	for _, call := range slices.Collect(w.state.Pending()) {
		if call.Hook == sdk.HookFuse && rng.IntN(2) == 0 {
			w.nameThreats(rng, call.PluginCall)
		}
	}
}

// nameThreats holds promise 4: threats leave every incident and page as it was.
func (w *witness) nameThreats(rng *rand.Rand, call event.PluginCall) {
	threats := []sdk.Threat{redFire("invented"), redFire(), {Kind: "?", Evidence: []string{"#1/fire"}}}
	for _, o := range w.state.Evidence(w.policy) {
		t := &threats[rng.IntN(len(threats))]
		t.Evidence = append(t.Evidence, o.ID)
	}
	w.step(event.Input{}) // timers that are due are not the plugin's doing
	incidents, outbox := slices.Collect(w.state.Incidents()), slices.Collect(w.state.Outbox())
	before := string(w.encode(incidents))
	w.step(event.Input{PluginResult: &event.PluginResult{PluginCall: call, Response: sdk.Response{Threats: threats}}})
	if after := string(w.encode(incidents)); after != before {
		w.t.Fatalf("promise 4: threats changed the incidents from\n%s\nto\n%s", before, after)
	}
	for _, m := range outbox {
		if m.Purpose == event.ForPage && !slices.Contains(slices.Collect(w.state.Outbox()), m) {
			w.t.Fatalf("promise 4: threats took away a page for #%d", m.Incident)
		}
	}
	if standing := slices.Collect(w.state.Threats()); len(standing) > 2 {
		w.t.Fatalf("%d threats stand, of two that were sound", len(standing))
	}
}
