package main

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/fakehydris"
	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
	"github.com/tocsin-mesh/tocsin/sdk/sdktest"
)

type rig struct {
	t       *testing.T
	harness *sdktest.Harness
	engine  *fakehydris.Engine
	now     time.Time
	skew    time.Duration // of the engine's clock
}

func newRig(t *testing.T, config string) *rig {
	r := &rig{t: t, now: time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)}
	r.engine = fakehydris.New(func() time.Time { return r.now.Add(r.skew) })
	r.harness = sdktest.New(t, newPlugin(), cmp.Or(config, `{"url": "http://127.0.0.1:50051/"}`))
	r.harness.HTTP = r.engine
	return r
}

// call is a poll if n is nil.
func (r *rig) call(n *feed.Notice) sdk.Response {
	r.t.Helper()
	r.now = r.now.Add(time.Second)
	response, err := r.harness.Call(sdk.Request{Hook: sdk.HookFeed, Time: r.now, Town: "Testville", Feed: &sdk.Feed{Notice: n, Gateway: "ab12"}})
	if err != nil {
		r.t.Fatal(err)
	}
	return response
}

func (r *rig) deliver(n *feed.Notice) {
	r.t.Helper()
	if fed := r.call(n).Fed; fed.Down+fed.Refused != "" {
		r.t.Fatalf("%s: %+v", n.Subject, fed)
	}
}

func (r *rig) has(suffix string) bool {
	_, found := r.engine.Find(suffix)
	return found
}

func fire(change feed.Change, at *feed.Position) *feed.Notice {
	inc := &feed.Incident{Number: 7, Kinds: []string{"fire"}, Status: "waiting", Words: "barn; \"now\"\n<b>", Position: at}
	return &feed.Notice{Topic: feed.Incidents, Subject: "incident/7", Change: change, Incident: inc}
}

func TestAnIncidentIsStoredAsItChangesAndExpiredOnClose(t *testing.T) {
	r := newRig(t, "")
	r.deliver(fire(feed.Opened, &feed.Position{Lat: 51.5, Lon: 0, Uncertainty: 2900, Source: "gps"}))
	e, _ := r.engine.Find("tocsin.ab12.incident.7")
	if e.Label != "#7 FIRE (waiting): barn; \"now\"\n<b> [position of unknown age]" || *e.Geo != (fakehydris.Point{Latitude: 51.5}) ||
		e.Shape.Geometry.Planar.Circle.Radius != 2900 || e.Priority != "PriorityImmediate" || e.Controller.ID != "tocsin.ab12" {
		t.Errorf("stored %+v", e)
	}
	r.now = r.now.Add(-time.Minute) // a merge would now be dropped
	r.deliver(fire(feed.Updated, nil))
	if e, _ = r.engine.Find("incident.7"); e.Geo != nil || e.Shape != nil || e.ID == "" {
		t.Errorf("a position that is no longer shared stays: %+v", e)
	}
	for range 2 { // while it lingers, and once it has gone
		r.deliver(fire(feed.Closed, nil))
		r.now = r.now.Add(time.Minute)
	}
	if r.has("incident.7") {
		t.Error("it outlived its close")
	}
}

func TestA200ProvesNothing(t *testing.T) {
	r := newRig(t, "")
	r.deliver(fire(feed.Opened, nil))
	r.engine.Deafen(true)
	for change, want := range map[feed.Change]string{feed.Updated: "did not store it", feed.Closed: "still has it"} {
		if down := r.call(fire(change, nil)).Fed.Down; !strings.Contains(down, want) {
			t.Errorf("%s: %q", change, down)
		}
	}
	r = newRig(t, `{"url": "http://127.0.0.1:50051/events"}`)
	if down := r.call(fire(feed.Opened, nil)).Fed.Down; !strings.Contains(down, "web page") {
		t.Errorf("the web page gave %q", down)
	}
	r.harness.HTTP = http.NotFoundHandler()
	if down := r.call(fire(feed.Closed, nil)).Fed.Down; !strings.Contains(down, "status 404") {
		t.Errorf("another server's 404 gave %q", down)
	}
}

func TestAllIsAskedForAgainAfterARestartAndBeforeItExpires(t *testing.T) {
	r := newRig(t, "")
	var asked []bool
	for _, meanwhile := range []func(){func() {}, func() {}, r.engine.Restart, func() {}, func() { r.now = r.now.Add(10 * time.Minute) }} {
		meanwhile()
		asked = append(asked, r.call(nil).Fed.Refresh)
	}
	if got := fmt.Sprint(asked); got != "[true false true false true]" {
		t.Error(got)
	}
}

func TestLifetimesGoByTheEnginesClock(t *testing.T) {
	r := newRig(t, "")
	r.skew = 72 * time.Hour
	r.deliver(fire(feed.Opened, nil))
	if r.now = r.now.Add(29 * time.Minute); !r.has("incident.7") {
		t.Error("it expired early")
	}
	if r.now = r.now.Add(2 * time.Minute); r.has("incident.7") {
		t.Error("it outlived a silent gateway")
	}
}

func TestIdsAreMadeSafeAndAFenceLosesItsOldParts(t *testing.T) {
	r := newRig(t, "")
	r.deliver(&feed.Notice{Topic: feed.Responders, Subject: "node/!0408a160", Node: &feed.Node{Name: "Engine 22", Responder: "e22"}})
	square := [][][2]float64{{{-74, 40}, {-73, 40}, {-73, 41}, {-74, 40}}}
	fence := func(label string, polygons ...[][][2]float64) *feed.Notice {
		return &feed.Notice{Topic: feed.Fences, Subject: "fence/" + label, Fence: &feed.Fence{Label: label, Polygons: polygons}}
	}
	r.deliver(fence("süd", square, square))
	r.deliver(fence("süden", square))
	r.deliver(fence("süd", square))
	part, _ := r.engine.Find("fence.s~c3~bcd.1")
	if !r.has("node.0408a160") || r.has("d.2") || !r.has("den.1") || part.Shape.Geometry.Planar.Polygon.Outer.Points[1] != (fakehydris.Point{Latitude: 40, Longitude: -73}) {
		t.Errorf("stored %+v", part)
	}
}

func TestOthersEntitiesComeInOnceUntilTheyChange(t *testing.T) {
	smoke := fakehydris.Entity{ID: "cam.1.hit", Geo: &fakehydris.Point{Latitude: 40, Longitude: -74}, Detection: &fakehydris.Detection{Detector: "cam.1", Classification: "Smoke/plume"}}
	poll := func(r *rig) (seen []string) {
		for _, o := range r.call(nil).Observations {
			seen = append(seen, fmt.Sprint(o.ID, " ", o.Source, " ", o.Kind, " ", o.Position.Lat))
		}
		return seen
	}
	fill := func(r *rig) *rig {
		r.deliver(fire(feed.Opened, &feed.Position{Lat: 40, Lon: -74}))
		r.engine.Put(smoke)
		r.engine.Put(fakehydris.Entity{ID: "a.drone", Controller: fakehydris.Controller{ID: "mavlink"}, Geo: &fakehydris.Point{Latitude: 41, Longitude: -74}})
		r.engine.Put(fakehydris.Entity{ID: "misspelt", Geo: &fakehydris.Point{}})
		return r
	}
	for setting, want := range map[string]string{
		`"observe": "all"`:           "[cam.1.hit cam.1 smoke 40 a.drone mavlink unknown 41]",
		`"observe": "detections"`:    "[cam.1.hit cam.1 smoke 40]",
		`"observe": "none"`:          "[]",
		`"controllers": ["mavlink"]`: "[a.drone mavlink unknown 41]",
	} {
		if got := fmt.Sprint(poll(fill(newRig(t, `{"url": "http://127.0.0.1:50051", `+setting+`}`)))); got != want {
			t.Errorf("%s gave %s", setting, got)
		}
	}
	r := fill(newRig(t, ""))
	poll(r)
	smoke.Geo = &fakehydris.Point{Latitude: 40.5, Longitude: -74}
	r.engine.Put(smoke)
	soon := poll(r)
	r.now = r.now.Add(movingEvery)
	if got := fmt.Sprint(soon, poll(r), poll(r)); got != "[] [cam.1.hit cam.1 smoke 40.5] []" {
		t.Error(got)
	}
}

func TestACrowdComesInByTheHundred(t *testing.T) {
	r := newRig(t, "")
	for i := range 130 {
		r.engine.Put(fakehydris.Entity{ID: fmt.Sprint(strings.Repeat("x", 200), i), Geo: &fakehydris.Point{Latitude: 40, Longitude: -74}})
	}
	first, ids := r.call(nil).Observations, map[string]bool{}
	for _, o := range append(first, r.call(nil).Observations...) {
		ids[o.ID] = true
	}
	if len(first) != 100 || len(ids) != 130 || len(first[0].ID) > maxNameBytes {
		t.Errorf("%d at first, and %d ids like %s", len(first), len(ids), first[0].ID)
	}
}

func TestABadConfigNamesItsSetting(t *testing.T) {
	for want, c := range map[string]config{
		"url":              {URL: "hydris:50051", LifetimeMinutes: 30, Observe: "all"},
		"lifetime_minutes": {URL: "http://hydris.example", Observe: "all"},
		"observe":          {URL: "http://hydris.example", LifetimeMinutes: 30, Observe: "some"},
	} {
		if err := check(c); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}
