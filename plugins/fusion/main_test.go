package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/sdktest"
)

var noon = time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)

type option = func(*sdk.Observation)

func blurred(o *sdk.Observation)  { o.Position.Uncertainty = new(2920.0) }
func unplaced(o *sdk.Observation) { o.Position = nil }
func safe(o *sdk.Observation)     { o.Cleared = true }

func aged(d time.Duration) option   { return func(o *sdk.Observation) { o.Time = noon.Add(-d) } }
func sure(to float64) option        { return func(o *sdk.Observation) { o.Confidence = to } }
func from(source string) option     { return func(o *sdk.Observation) { o.Source = source } }
func eastAt(lon float64) option     { return func(o *sdk.Observation) { o.Position.Lon = lon } }
func northOf(north float64) float64 { return 40 + north/metersPerDegree }

// seen is an observation some metres north of a corner. One whose id is a number is a call.
func seen(id, kind string, north float64, options ...option) sdk.Observation {
	o := sdk.Observation{
		ID: id, Source: id, Kind: kind, Time: noon,
		Position: &sdk.Position{Lat: northOf(north), Lon: -74, Uncertainty: new(10.0)},
	}
	_, _ = fmt.Sscan(id, &o.Incident)
	for _, change := range options {
		change(&o)
	}
	return o
}

func fused(t *testing.T, config string, evidence ...sdk.Observation) []sdk.Threat {
	t.Helper()
	response, err := sdktest.New(t, plugin, config).Call(sdk.Request{Hook: sdk.HookFuse, Time: noon, Observations: evidence})
	if err != nil {
		t.Fatal(err)
	}
	return response.Threats
}

func summary(threats []sdk.Threat) string {
	var lines []string
	for _, t := range threats {
		lines = append(lines, fmt.Sprintf("%s %s %.2f %v", t.Kind, t.Level, t.Confidence, slices.Sorted(slices.Values(t.Evidence))))
	}
	return strings.Join(lines, "; ")
}

func TestEvidenceIsGroupedAndWeighed(t *testing.T) {
	type list = []sdk.Observation
	one, two := seen("1", "fire", 0), seen("2", "fire", 200)
	for name, c := range map[string]struct {
		config   string
		evidence list
		want     string
	}{
		"a lone call is only an incident": {"", list{one}, ""},
		"two calls":                       {"", list{one, two}, "fire yellow 0.75 [1 2]"},
		"three calls":                     {"", list{one, two, seen("3", "fire", 400)}, "fire red 0.88 [1 2 3]"},
		"just within a kilometre":         {"", list{one, seen("2", "fire", 1000)}, "fire yellow 0.75 [1 2]"},
		"past a kilometre":                {"", list{one, seen("2", "fire", 1050)}, ""},
		"a wider radius":                  {`{"radius": "1 mi"}`, list{one, seen("2", "fire", 1500)}, "fire yellow 0.75 [1 2]"},
		"a fire that spreads":             {"", list{one, seen("2", "fire", 1800), seen("3", "fire", 900)}, "fire red 0.88 [1 2 3]"},
		"another kind is another event":   {"", list{one, seen("2", "ems", 10)}, ""},
		"a call for help lends weight":    {"", list{seen("2", "help", 10), one}, "fire yellow 0.65 [1 2]"},
		"two calls for help":              {"", list{seen("1", "help", 0), seen("2", "sos", 10)}, "help green 0.51 [1 2]"},
		"smoke is fire":                   {"", list{one, seen("cam", "smoke", 300, sure(0.8))}, "fire yellow 0.70 [1 cam]"},
		"a camera alone":                  {"", list{seen("cam", "landslide", 0)}, "landslide green 0.50 [cam]"},
		"things unknown":                  {"", list{seen("a", "unknown", 0), seen("b", "unknown", 0)}, ""},
		"one scout's two reports":         {"", list{seen("1", "fire", 0, from("scout")), seen("2", "fire", 300, from("scout"))}, ""},
		"a caller who is safe":            {"", list{one, seen("2", "fire", 0, safe)}, "fire yellow 0.65 [1 2]"},
		"no position":                     {"", list{one, seen("2", "fire", 0, unplaced)}, ""},
		"half an hour takes nothing":      {"", list{one, seen("2", "fire", 0, aged(30*time.Minute))}, "fire yellow 0.75 [1 2]"},
		"then it fades":                   {"", list{one, seen("2", "fire", 0, aged(54*time.Minute))}, "fire green 0.55 [1 2]"},
		"and after an hour it is gone":    {"", list{one, seen("2", "fire", 0, aged(time.Hour))}, ""},
		"a longer window":                 {`{"window": "2h"}`, list{one, seen("2", "fire", 0, aged(time.Hour))}, "fire yellow 0.75 [1 2]"},
		"our own echo":                    {"", list{one, seen("hydris:tak/Tocsin.inc.1", "fire", 0), seen("x", "fire", 0, from("hydris:tocsin"))}, ""},
		"blurred calls in one square":     {"", list{seen("1", "fire", 0, blurred), seen("2", "fire", 0, blurred)}, "fire green 0.51 [1 2]"},
		"blurred calls in two squares":    {"", list{seen("1", "fire", 0, blurred), seen("2", "fire", 5840, blurred)}, ""},
		"across the antimeridian":         {"", list{seen("1", "fire", 0, eastAt(179.999)), seen("2", "fire", 0, eastAt(-179.999))}, "fire yellow 0.75 [1 2]"},
		"a blurred call joins two fires into no one": {
			"", list{seen("5", "fire", 1400, blurred), one, two, seen("3", "fire", 3000), seen("4", "fire", 3100)},
			"fire red 0.83 [1 2 5]; fire yellow 0.75 [3 4]",
		},
	} {
		if got := summary(fused(t, c.config, c.evidence...)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestASourceThatRepeatsItselfNeverMatchesTwo(t *testing.T) {
	var frames []sdk.Observation
	for i := range 200 {
		frames = append(frames, seen(fmt.Sprint("frame", i), "fire", 0, from("camera")))
	}
	if got := fused(t, "", frames...); len(got) != 1 || got[0].Level != sdk.Green || got[0].Confidence != 0.57 {
		t.Errorf("200 frames: %.60s", summary(got))
	}
}

func TestAThreatLiesWhereItsSharpEvidenceDoes(t *testing.T) {
	at := fused(t, "", seen("1", "fire", 0), seen("2", "fire", 400), seen("3", "fire", 2500, blurred))[0].Position
	if math.Abs(at.Lat-northOf(200)) > 1e-5 || at.Lon != -74 || math.Abs(*at.Uncertainty-210) > 1 {
		t.Errorf("at %v,%v ±%v", at.Lat, at.Lon, *at.Uncertainty)
	}
}

func TestOnlyAlarmingReadingsAreEvidence(t *testing.T) {
	type readings = map[string]float64
	placed := &sdk.Node{Position: &sdk.Position{Lat: 40, Lon: -74}}
	const river = `{"readings": {"distance": {"below": 500, "kind": "flood"}, "temperature": {}}}`
	for _, c := range []struct {
		config  string
		request sdk.Request
		want    string
	}{
		{"", sdk.Request{From: placed, Readings: readings{"temperature": 35, "voltage": 900}}, ""},
		{"", sdk.Request{From: placed, Readings: readings{"temperature": 81.25, "wind_gust": 3}}, "fire: temperature 81.25 ±2920"},
		{"", sdk.Request{From: &sdk.Node{}, Readings: readings{"temperature": 81}}, ""},
		{river, sdk.Request{From: placed, Readings: readings{"temperature": 81, "distance": 320}}, "flood: distance 320 ±2920"},
		{"", sdk.Request{From: placed, Text: "Barn Smoke detected"}, "fire: Barn Smoke detected ±2920"},
		{"", sdk.Request{From: placed, Text: "Barn Smoke state: 0"}, ""},
		{"", sdk.Request{From: placed, Text: "Firehouse door detected"}, ""},
	} {
		c.request.Hook = sdk.HookObservation
		response, err := sdktest.New(t, plugin, c.config).Call(c.request)
		got := ""
		for _, o := range response.Observations {
			got += fmt.Sprintf("%s: %s ±%v", o.Kind, o.Text, *o.Position.Uncertainty)
		}
		if err != nil || got != c.want {
			t.Errorf("%v%s: got %q, %v; want %q", c.request.Readings, c.request.Text, got, err, c.want)
		}
	}
}

func TestASettingThatMakesNoSenseIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*config){
		"from 0 to 1":  func(c *config) { c.Weight = 50 },
		"at most red":  func(c *config) { c.Yellow = 0.9 },
		"needs a kind": func(c *config) { c.Readings = map[string]threshold{"lux": {Above: new(1.0)}} },
		"echo":         func(c *config) { c.Echo = []string{""} },
	} {
		c := defaults
		spoil(&c)
		if err := c.check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzADistanceIsRefusedOrInRange(f *testing.F) {
	for _, seed := range []string{"1km", "500", "1e9 m", "NaNm", "-3ft", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var m meters
		if err := m.UnmarshalText([]byte(text)); err == nil && !(m >= 1 && m <= 100_000) {
			t.Errorf("%q is %v", text, m)
		}
	})
}

// BenchmarkAFullTable is as much as a gateway shows by default, all of it far apart.
func BenchmarkAFullTable(b *testing.B) {
	r := sdk.Request{Time: noon}
	for i := range 800 {
		r.Observations = append(r.Observations, seen(fmt.Sprint("cam", i), "fire", float64(i)*1100))
	}
	for b.Loop() {
		_, _ = fuse(nil, defaults, r)
	}
}
