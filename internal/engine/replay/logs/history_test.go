package logs

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

func TestAKindIsReadFromTheStartOfItsCellByWholeWords(t *testing.T) {
	o := township()
	o.Kinds = map[string]string{"traffic": "police", "Traffic: VEHICLE FIRE": "Fire", "fire alarm": "help"}
	for cell, want := range map[string]string{
		"EMS: FALL VICTIM": "ems", "fire": "fire", "Fire/Smoke": "fire", "Water Rescue - lake": "water_rescue",
		"Fireworks": "help", "Brush fire": "help", "": "help",
		"TRAFFIC: stalled": "police", "Traffic - vehicle fire": "fire", "Fire Alarm": "help",
	} {
		if got := read(t, "time,kind\n2026-02-26 10:00,"+cell, o).events[0].Call.Kind; got != want {
			t.Errorf("%q is %s, want %s", cell, got, want)
		}
	}
}

func TestUnmappedKindsAreCounted(t *testing.T) {
	file := "time,kind\n" + strings.ReplaceAll("@Traffic: a\n@Animal\n@Traffic: b\n@Fire\n@\n", "@", "2026-02-26 10:00,")
	read(t, file, township()).wantNote(t, `4 calls whose own kind the policy does not have: "Traffic" (2), an empty cell (1), "Animal" (1)`)
}

func TestAMappingToAnUnknownKindIsRefusedWithTheChoices(t *testing.T) {
	o := township()
	o.Kinds = map[string]string{"Traffic": "cops"}
	wantRefusal(t, "time,kind\n2026-02-26 10:00,Fire", o, "Traffic=cops", "fire, ems, police")
}

func TestAPositionIsReadOrAbsentOrABadLine(t *testing.T) {
	rows := []string{
		"40.5,-74.5", "40.5° N,74.5 W", "-77.8,166.7",
		",", "0,0", "NULL,NULL",
		"529000,431000", "-122.3,47.6", "-74.5,40.5", "40.5,", "40.5,west", "40.5,-74.5 W", "Inf,1",
	}
	got := read(t, "time,lat,lon\n2026-02-26 10:00,"+strings.Join(rows, "\n2026-02-26 10:00,"), township())
	var positions []*geo.Point
	for _, e := range got.events {
		positions = append(positions, e.Call.Position)
	}
	want := []*geo.Point{{Lat: 40.5, Lon: -74.5}, {Lat: 40.5, Lon: -74.5}, {Lat: -77.8, Lon: 166.7}, nil, nil, nil}
	if diff := cmp.Diff(want, positions); diff != "" {
		t.Error(diff)
	}
	got.wantNote(t, "no position in 3 rows (the first at line 5)")
	got.wantBad(t, BadLine{8, "projected"}, BadLine{9, "swapped"}, BadLine{10, "swapped"}, BadLine{11, "half"},
		BadLine{12, "cannot be read"}, BadLine{13, "cannot be read"}, BadLine{14, "cannot be read"})
}

func TestARealCallHistoryGivesItsPublishedCounts(t *testing.T) {
	file, err := os.Open("../../../../../shared/data/calls/montco_911_sample_6000.csv")
	if err != nil {
		t.Skipf("the Montgomery County calls are not beside this checkout: %v", err)
	}
	defer file.Close()
	got, err := tryRead(file, township())
	if err != nil {
		t.Fatal(err)
	}
	kinds, first, last := map[string]int{}, "9999", ""
	for _, e := range got.events {
		if e.Call.Position != nil {
			kinds[e.Call.Kind]++
		}
		day := e.Time.Format("2006-01-02")
		first, last = min(first, day), max(last, day)
	}
	if diff := cmp.Diff(map[string]int{"ems": 2928, "help": 2191, "fire": 881}, kinds); diff != "" {
		t.Error(diff)
	}
	if len(got.events) != 6000 || first != "2015-12-10" || last != "2016-08-24" {
		t.Errorf("%d calls from %s to %s", len(got.events), first, last)
	}
	got.wantBad(t)
	got.wantNote(t, `"Traffic" (2191)`)
}
