package render

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

var november = time.Date(2026, time.November, 2, 6, 15, 0, 0, time.FixedZone("EST", -5*3600))

// at is a point so many kilometres east and north of the town hall.
func at(east, north float64) geo.Point {
	hall := geo.Point{Lat: 40.29, Lon: -74.72}
	return geo.Point{Lat: hall.Lat + north/111.195, Lon: hall.Lon + east/111.195/math.Cos(hall.Lat*math.Pi/180)}
}

func square(east, north, side float64) []geo.Point {
	return []geo.Point{at(east, north), at(east+side, north), at(east+side, north+side), at(east, north+side)}
}

func routed(label string, line int, page ...string) *replay.Outcome {
	rule := policy.Rule{Label: label}
	if line > 0 {
		rule.Source = policy.Source{File: "routes.hcl", Line: line}
	}
	return &replay.Outcome{Rules: []policy.Rule{rule}, Page: page}
}

func then(o *replay.Outcome, rounds ...replay.Round) *replay.Outcome {
	o.Then = rounds
	return o
}

// township is a month in which a district is redrawn and a medic is moved down the ladder.
func township() *replay.Report {
	day := func(n int) time.Time { return november.Add(time.Duration(n) * 27 * time.Hour) }
	moved := func(n int, where geo.Point, gained ...string) replay.Change {
		return replay.Change{
			Line: 10 * n, Time: day(n), Kind: "fire", Words: "smoke from the barn roof", Position: &where,
			Old: routed("fire_south", 12, "e21"), New: routed("fire_north", 4, gained...), Gained: gained, Lost: []string{"e21"},
			Unknown: "The log cannot say whether Engine 22 would have accepted.",
		}
	}
	r := &replay.Report{
		Town: "Millbrook Township", Old: strings.Repeat("3fa9c1d2", 8), New: strings.Repeat("b7e04a66", 8),
		Log: replay.Log{
			Name: "calls.csv", Format: "csv", First: november, Last: day(25),
			Notes: []string{`The time was taken from the column "Received", the kind from "Nature", and the position from "Y" and "X".`},
			Bad:   2, BadLines: []replay.BadLine{{Line: 17, Reason: `"yesterday" is not a time`}, {Line: 88, Reason: "it has 3 cells, not 6"}},
		},
		Events: 64, Incidents: 64, Changed: 4, Flagged: 2,
		Changes: []replay.Change{moved(1, at(1, -0.5), "e22"), moved(2, at(-2, -0.7), "e22", "tanker"), {
			Line: 31, Time: day(3), Kind: "ems", Caller: "Red Barn", Words: "fell from a ladder", Position: new(at(2.5, -3)),
			Old:   then(routed("ems", 20, "m1", "e21"), replay.Round{Seconds: 300, Everyone: true, Planned: true}),
			New:   then(routed("ems_night", 27, "e21"), replay.Round{Seconds: 150, Page: []string{"m1"}}),
			Flags: []string{"Medic 1 is paged 2 min 30 s later."},
		}, {
			Line: 52, Time: day(9), Kind: "help", Old: routed("last_resort", 0, "m1"), Lost: []string{"m1"},
			Flags: []string{"Nobody is paged.", "Medic 1 is not paged."},
		}},
		Load: []replay.Tally{
			{Label: "e21", Name: "Engine 21", Old: 24, New: 22}, {Label: "e22", Name: "Engine 22", Old: 11, New: 13},
			{Label: "m1", Name: "Medic 1", Old: 31, New: 30}, {Label: "tanker", New: 1}, {Label: "chief", Old: 9, New: 9},
		},
		Triggers: []replay.Tally{{Label: "creek_high", Old: 0, New: 3}, {Label: "low_battery", Old: 5, New: 5}},
		Messages: replay.Tally{Old: 1204, New: 1231},
		Unknown:  []string{"The log does not say who accepted each call, so later rounds are shown as planned."},
		Fences: []replay.Outline{
			{Label: "township", Old: true, New: true, Rings: [][]geo.Point{{at(-5, -4), at(4, -4.5), at(5.5, 1), at(3, 4), at(-4.5, 3.5)}}},
			{Label: "north", Old: true, Rings: [][]geo.Point{{at(-4.7, 0.5), at(5.4, 0.5), at(5.5, 1), at(3, 4), at(-4.5, 3.5)}}},
			{Label: "north", New: true, Rings: [][]geo.Point{{at(-4.8, -1), at(5, -1), at(5.5, 1), at(3, 4), at(-4.5, 3.5)}}},
			{Label: "flood_zone", New: true, Rings: [][]geo.Point{square(-4, -3.7, 2.2)}},
		},
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		r.Unchanged = append(r.Unchanged, at(8*random.Float64()-4, 7*random.Float64()-3.6))
	}
	return r
}

// county is larger than every limit, and has a few positions that are far out.
func county() *replay.Report {
	random := rand.New(rand.NewPCG(2, 2))
	r := township()
	r.Events, r.Incidents, r.Changed, r.Flagged = 663_522, 663_522, 48_210, 250
	r.Changes, r.Load, r.Fences = nil, nil, nil
	r.Log.Bad = 1500
	station := func(n int) string { return fmt.Sprint("s", n%300) }
	for i := range 300 {
		load := replay.Tally{Label: station(i), Name: fmt.Sprint("Station ", i), Old: random.IntN(9000) + 900}
		load.New = load.Old + (random.IntN(1800)-900)*(i%2)
		r.Load = append(r.Load, load)
	}
	for i := range 48 {
		ring := square(float64(i%8*5-20), float64(i/8*5-15), 5)
		r.Fences = append(r.Fences, replay.Outline{Label: fmt.Sprint("district_", i), Rings: [][]geo.Point{ring}, Old: i != 21, New: i != 9})
	}
	for i := range replay.MaxChanges {
		c := replay.Change{
			Line: i + 2, Time: november.Add(time.Duration(i) * time.Minute), Kind: "ems",
			Position: new(at(7+2*random.NormFloat64(), -2+2*random.NormFloat64())),
			Old:      routed(fmt.Sprint("ems_", i%40), 1+i%40, station(i)), New: routed("nearest", 99, station(i+1)),
			Gained: []string{station(i + 1)}, Lost: []string{station(i)},
		}
		if i%40 == 39 {
			c.Flags = []string{fmt.Sprintf("Station %d is not paged.", i%300)}
		}
		r.Changes = append(r.Changes, c)
	}
	for range 2000 {
		r.Unchanged = append(r.Unchanged, at(7*random.NormFloat64(), 5*random.NormFloat64()))
	}
	r.Changes[0].Position = &geo.Point{Lat: 30.3, Lon: 78}
	r.Unchanged[0] = at(-900, 40)
	return r
}

func text(w io.Writer, r *replay.Report) error { return Text(w, r, 10) }

func rendered(t *testing.T, format func(io.Writer, *replay.Report) error, r *replay.Report) string {
	t.Helper()
	var out strings.Builder
	if err := format(&out, r); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// says ignores how lines are wrapped.
func says(t *testing.T, output string, phrases ...string) {
	t.Helper()
	output = strings.Join(strings.Fields(output), " ")
	for _, phrase := range phrases {
		if !strings.Contains(output, phrase) {
			t.Errorf("the report does not say %q", phrase)
		}
	}
}
