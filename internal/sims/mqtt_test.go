package sims_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/sims"
)

const forwarded = `{"device_id": 0, "latitude": 40.29, "longitude": -74.73, "altitude": 0.0,
	"timestamp": "2026-03-01T12:00:00.250000", "priority": 1, "category": "fire_incident", "description": "Barn"}`

func TestAForwardedIncidentSurvivesItsBadFields(t *testing.T) {
	noon, farm := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC), &sims.Place{Lat: 40.29, Lon: -74.73}
	for message, want := range map[string]sims.Forwarded{
		forwarded: {Device: "0", Made: noon.Add(time.Second / 4), Place: farm, Priority: sims.High, Category: "fire_incident", Description: "Barn"},
		`{"id": 7, "latitude": "40.29", "longitude": "-74.73", "priority": "Critical"}`:  {ID: "7", Place: farm},
		`{"title": "Barn", "latitude": 91, "longitude": 3, "timestamp": 81234}`:          {Priority: sims.Medium, Description: "Barn"},
		`{"description": "Barn", "latitude": 40.29, "longitude": null, "priority": [0]}`: {Priority: sims.Medium, Description: "Barn"},
		"\uFEFF" + `{"category": "Explosion", "timestamp": "2026-03-01 13:00:00+01:00"}`: {Priority: sims.Medium, Category: "explosion", Made: noon},
	} {
		got, err := sims.ParseForwarded([]byte(message))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", message, err, diff)
		}
	}
}

func TestAMessageThatSaysNothingIsNoIncident(t *testing.T) {
	for _, message := range []string{"", "fire", "[]", "null", "{}", forwarded[:40], `{"latitude": 0, "longitude": 0, "category": "unknown", "description": " "}`} {
		if got, err := sims.ParseForwarded([]byte(message)); err == nil {
			t.Errorf("%q was read as %+v", message, got)
		}
	}
}

func FuzzParseForwarded(f *testing.F) {
	f.Add([]byte(forwarded))
	f.Add([]byte(`{"latitude": "NaN", "longitude": "Inf", "title": "x", "timestamp": "9999-12-31T23:59:59-23:00"}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := sims.ParseForwarded(data)
		if _, unsavable := json.Marshal(got); err == nil && (unsavable != nil || got.Priority < sims.Critical || got.Priority > sims.Low) {
			t.Errorf("%+v: %v", got, unsavable)
		}
	})
}
