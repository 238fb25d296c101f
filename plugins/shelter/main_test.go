package main

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/sdktest"
)

const shelters = `"shelters": [
	{"name": "Grange hall", "lat": 40.4, "lon": -74.7},
	{"name": "High school", "lat": 40.3, "lon": -74.7, "note": "Pets welcome."},
	{"name": "St Anne's church hall", "lat": 40.2, "lon": -74.7}]`

func at(lat, lon, uncertainty float64, ageSeconds int) *sdk.Position {
	return &sdk.Position{Lat: lat, Lon: lon, Uncertainty: &uncertainty, AgeSeconds: &ageSeconds}
}

func TestTheReplySaysNoMoreThanIsKnown(t *testing.T) {
	for _, c := range []struct {
		name, settings string
		position       *sdk.Position
		limit          int
		want           string
	}{
		{"a good fix", "", at(40.29, -74.7, 10, 60), 200, "Nearest shelter: High school, 1.1 km north of you. Pets welcome."},
		{"no room for the note", "", at(40.29, -74.7, 10, 60), 55, "Nearest shelter: High school, 1.1 km north of you."},
		{"miles", `, "miles": true`, at(40.41, -74.69, 10, 60), 200, "Nearest shelter: Grange hall, 0.9 mi southwest of you."},
		{"feet", `, "miles": true`, at(40.4, -74.702, 10, 60), 200, "Nearest shelter: Grange hall, 550 ft east of you."},
		{"within the fix's error", "", at(40.401, -74.7, 90, 60), 200, "Nearest shelter: Grange hall, very near you."},
		{"an old fix", "", at(40.4, -74.695, 10, 3*3600), 200, "Nearest shelter: Grange hall, 420 m west of where you were 3 h ago."},
		{"a fix of no known age", "", &sdk.Position{Lat: 40.41, Lon: -74.7}, 200, "Nearest shelter: Grange hall, 1.1 km south of your last known position."},
		{"a blurred fix", "", at(40.21, -74.7, 2900, 60), 200,
			"Your position may be off by 2.9 km. Shelters, likely nearest first: St Anne's church hall; High school (Pets welcome); Grange hall."},
		{"no fix", "", nil, 200, "Your position is unknown. Shelters: Grange hall; High school (Pets welcome); St Anne's church hall."},
		{"no room for notes", "", nil, 90, "Your position is unknown. Shelters: Grange hall; High school; St Anne's church hall."},
		{"no room for all", "", nil, 75, "Your position is unknown. Shelters: Grange hall; High school; and 1 more."},
	} {
		h := sdktest.New(t, plugin, "{"+shelters+c.settings+"}")
		got, err := h.Call(sdk.Request{Hook: sdk.HookCommand, Name: "shelter", From: &sdk.Node{Position: c.position}, ReplyBytes: c.limit})
		if err != nil || got.Reply != c.want || len(got.Reply) > c.limit {
			t.Errorf("%s:\n got %q, %v\nwant %q", c.name, got.Reply, err, c.want)
		}
	}
}

func TestACourseCrossesTheDateLine(t *testing.T) {
	const degreeOfEquator = 111_195 // meters
	got := courseTo(shelter{Lat: new(0.0), Lon: new(-179.5)}, sdk.Position{Lon: 179.5})
	if math.Abs(got.meters-degreeOfEquator) > 1 || got.compass() != "east" {
		t.Errorf("got %.0f m %s", got.meters, got.compass())
	}
}

func TestAShelterThatCouldNotBeFoundIsRefused(t *testing.T) {
	for _, list := range []string{
		`[]`, `[{"lat": 40, "lon": -74}]`, `[{"name": "Hall", "lat": 40}]`, `[{"name": "Hall", "lat": -122, "lon": 47}]`,
	} {
		var c config
		if err := json.Unmarshal([]byte(list), &c.Shelters); err != nil {
			t.Fatal(err)
		}
		if check(c) == nil {
			t.Errorf("%s was accepted", list)
		}
	}
}
