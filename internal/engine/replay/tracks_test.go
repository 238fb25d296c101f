package replay

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	fenceRadius = 200
	noise       = 8  // metres, one standard deviation on each axis
	plainly     = 70 // metres past the edge, at which nobody would doubt a crossing
)

// crossings reads the clean track by distance alone. It is not ok if the track
// only grazes the edge somewhere, where "a real crossing" has no meaning.
func crossings(track []geo.Point, center geo.Point) (events []string, ok bool) {
	inside, deepest := track[0].Distance(center) < fenceRadius, 0.0
	if math.Abs(float64(track[0].Distance(center))-fenceRadius) < plainly {
		return nil, false
	}
	for _, p := range track {
		past := float64(p.Distance(center)) - fenceRadius
		if (past < 0) != inside {
			if deepest < plainly {
				return nil, false
			}
			inside, deepest = !inside, 0
			events = append(events, map[bool]string{true: "enter", false: "exit"}[inside])
		}
		deepest = max(deepest, math.Abs(past))
	}
	return events, deepest >= plainly
}

func TestNoisyTracksGiveOneEnterAndOneExitForEachCrossing(t *testing.T) {
	for _, name := range []string{"gpx/around-visnjan-with-car.gpx", "gpx/korita-zbevnica.gpx"} {
		var gpx struct {
			Points []struct {
				Lat float64 `xml:"lat,attr"`
				Lon float64 `xml:"lon,attr"`
			} `xml:"trk>trkseg>trkpt"`
		}
		if err := xml.Unmarshal(sharedFile(t, name), &gpx); err != nil {
			t.Fatal(err)
		}
		var track []geo.Point
		for _, p := range gpx.Points {
			track = append(track, geo.Point(p))
		}
		rng := rand.New(rand.NewPCG(5, 5))
		fences, crossed, naive := 0, 0, 0
		for i := 0; i < len(track); i += len(track) / 30 {
			want, ok := crossings(track, track[i])
			if !ok || len(want) == 0 {
				continue
			}
			got, flips := walk(t, rng, track, track[i])
			if !slices.Equal(got, want) {
				t.Errorf("%s, fence at point %d: got %v, want %v", name, i, got, want)
			}
			fences, crossed, naive = fences+1, crossed+len(want), naive+flips
		}
		if t.Logf("%s: %d fences, %d crossings; without hysteresis %d", name, fences, crossed, naive); fences < 5 {
			t.Errorf("%s has too few fences to prove anything", name)
		}
	}
}

// walk returns the triggers that a noisy track fires, and how often it crosses the bare edge.
func walk(t *testing.T, rng *rand.Rand, track []geo.Point, center geo.Point) (fired []string, flips int) {
	source := fmt.Sprintf("town \"T\" {}\ngeofence \"f\" {\n center = { lat = %f, lon = %f }\n radius = \"%dm\"\n}\n", center.Lat, center.Lon, fenceRadius)
	for _, cause := range []string{"enter", "exit"} {
		source += fmt.Sprintf("trigger %q {\n on = %[1]q\n fence = geofence.f\n cooldown = \"0s\"\n alert { text = \"x\" }\n}\n", cause)
	}
	g := gateway{policy: compile(t, source), observe: func(record event.Record) {
		if r, ok := record.(event.Fired); ok {
			fired = append(fired, r.Trigger)
		}
	}}
	g.start(0, night)
	inside := track[0].Distance(center) < fenceRadius
	for _, p := range track {
		p.Lat += rng.NormFloat64() * noise / 111_195
		p.Lon += rng.NormFloat64() * noise / 111_195 / math.Cos(p.Lat*math.Pi/180)
		if (p.Distance(center) < fenceRadius) != inside {
			inside, flips = !inside, flips+1
		}
		g.advance(g.now.Add(5 * time.Second))
		g.feed(event.FromRadio("", hal.Position{Header: hal.Header{From: 9}, Fix: hal.Fix{Lat: p.Lat, Lon: p.Lon, Uncertainty: 10}}))
	}
	return fired, flips
}
