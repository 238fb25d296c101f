package replay

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// The count is made here with string and number comparisons alone.
func TestRealCallsChangeAsAnIndependentCountSays(t *testing.T) {
	data := sharedFile(t, "calls/montco_911_sample_6000.csv")
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	column := func(row []string, name string) string { return row[slices.Index(rows[0], name)] }
	fires, traffic := 0, 0
	for _, row := range rows[1:] {
		lat, _ := strconv.ParseFloat(column(row, "lat"), 64)
		lon, _ := strconv.ParseFloat(column(row, "lng"), 64)
		hour := column(row, "timeStamp")[11:13]
		north, atNight := lat > 40.2 && lat < 40.4 && lon > -75.6 && lon < -75.1, hour >= "22" || hour < "06"
		switch title := column(row, "title"); {
		case strings.HasPrefix(title, "Fire:") && north && atNight:
			fires++
		case title == "Traffic: VEHICLE ACCIDENT -":
			traffic++
		}
	}

	d := DryRun{Old: compile(t, crew), New: compile(t, northAtNight+`
route "crashes" {
  on       = ["police"]
  when     = "text contains 'vehicle accident'"
  page     = [role.ems]
  continue = true
}`)}
	r, err := d.Run(t.Context(), "calls", openLog(t, d.New, bytes.NewReader(data), map[string]string{"Traffic": "police"}))
	if err != nil || fires == 0 || r.Incidents != 6000 || r.Changed != fires+traffic || r.Flagged != fires || len(r.Changes) != r.Changed {
		t.Fatalf("want %d + %d; got %d changed, %d flagged, of %d: %v", fires, traffic, r.Changed, r.Flagged, r.Incidents, err)
	}
	t.Logf("%d night fires in the north and %d crashes change", fires, traffic)
	if !slices.IsSortedFunc(r.Changes, func(a, b Change) int { return a.Time.Compare(b.Time) }) {
		t.Error("the changes are not in order of time")
	}
}

func TestARowPagesWhomStepWould(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	d := DryRun{Old: compile(t, strings.ReplaceAll(crew, `"!0`, `"!1`)), New: compile(t, northAtNight)}
	log, want := "time,kind,lat,lon\n", []string{}
	for i := range 200 {
		when, kind, lat := night.Add(time.Duration(i)*37*time.Minute), []string{"fire", "ems", "help"}[rng.IntN(3)], []float64{40.1, 40.3, 0}[rng.IntN(3)]
		g := gateway{policy: d.New, observe: func(record event.Record) {
			if r, ok := record.(event.Dispatched); ok {
				want = append(want, fmt.Sprint(r.Paged))
			}
		}}
		g.start(0, when)
		position := ","
		if lat != 0 {
			position = fmt.Sprint(lat, ",-75.3")
			g.feed(event.FromRadio("", hal.Position{Header: hal.Header{From: 9}, Fix: hal.Fix{Lat: lat, Lon: -75.3, Uncertainty: 1}}))
		}
		g.feed(event.FromRadio("", hal.Text{Header: hal.Header{From: 9}, Body: "!" + kind}))
		log += fmt.Sprintf("%s,%s,%s\n", when.Format(time.RFC3339), kind, position)
	}
	var got []string
	for _, c := range d.on(t, []byte(log)).Changes { // every row changes, since every radio did
		got = append(got, fmt.Sprint(c.New.Page))
	}
	if !slices.Equal(got, want) {
		t.Errorf("rows page\n%v\nand Step\n%v", got, want)
	}
}

func TestANewResponderChangesOnlyTheCallsThatPageThem(t *testing.T) {
	d := DryRun{Old: compile(t, crew), New: compile(t, crew+`responder "chief" { node = 4 }`)}
	r := d.on(t, []byte("time,kind,lat,lon\n2026-03-01 10:00,Fire,40.3,-75.3\n2026-03-01 11:00,Cat in tree,40.3,-75.3\n"))
	if r.Changed != 1 || r.Flagged != 0 || r.Changes[0].Kind != "help" || !slices.Equal(r.Changes[0].Gained, []string{"chief"}) {
		t.Errorf("%+v", r)
	}
}

func TestPastTheLimitFlaggedChangesAreKeptFirst(t *testing.T) {
	log := "time,kind,lat,lon\n" + strings.Repeat("2026-03-01 10:00,help,40.3,-75.3\n", MaxChanges+5) + "2026-03-01 23:00,fire,40.3,-75.3\n"
	r := DryRun{Old: compile(t, crew), New: compile(t, northAtNight+`responder "chief" { node = 4 }`)}.on(t, []byte(log))
	if r.Changed != MaxChanges+6 || len(r.Changes) != MaxChanges || r.Changes[MaxChanges-1].Kind != "fire" {
		t.Errorf("%d changed, %d listed", r.Changed, len(r.Changes))
	}
}
