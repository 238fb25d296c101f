package render

import (
	"math"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

func TestMapIsNorthUpAtOneScale(t *testing.T) {
	for name, c := range map[string]struct{ corner, east, north geo.Point }{
		"a wide town":      {at(0, 0), at(12, 0), at(0, 1)},
		"the Arctic":       {geo.Point{Lat: 71.2, Lon: -156.8}, geo.Point{Lat: 71.2, Lon: -156.7}, geo.Point{Lat: 71.3, Lon: -156.8}},
		"the antimeridian": {geo.Point{Lat: -16.8, Lon: 179.98}, geo.Point{Lat: -16.8, Lon: -179.98}, geo.Point{Lat: -16.7, Lon: 179.98}},
	} {
		f := newFrame([]geo.Point{c.corner, c.east, c.north}, nil)
		across := (f.place(c.east).x - f.place(c.corner).x) / float64(c.corner.Distance(c.east))
		up := (f.place(c.corner).y - f.place(c.north).y) / float64(c.corner.Distance(c.north))
		if math.Abs(across/f.scale-1) > 0.01 || math.Abs(up/f.scale-1) > 0.01 {
			t.Errorf("%s: %g units a metre across and %g up, but the scale is %g", name, across, up, f.scale)
		}
	}
}

func TestScaleBarsAreRoundAndTrue(t *testing.T) {
	for across, want := range map[float64][2]ruler{
		10_000: {{"20.00%", "2 km"}, {"32.19%", "2 mi"}},
		1000:   {{"20.00%", "200 m"}, {"30.48%", "1,000 ft"}},
	} {
		if got := [2]ruler(rulers(mapWidth / across)); got != want {
			t.Errorf("%g m across: got %v, want %v", across, got, want)
		}
	}
}

func TestOutliersAreNamedAndDoNotShrinkTheTown(t *testing.T) {
	r := township()
	r.Unchanged[0], r.Unchanged[1] = at(300, 0), at(0, -80)
	r.Changes[2].Position = &geo.Point{Lat: -74.72, Lon: 40.29}
	r.Fences = append(r.Fences, replay.Outline{Label: "far", New: true, Rings: [][]geo.Point{square(500, 500, 5)}})
	got := newAtlas(r)
	if want := newAtlas(township()).Rulers[0]; got.Rulers[0] != want {
		t.Errorf("the scale bar is %v, and %v without the outliers", got.Rulers[0], want)
	}
	says(t, strings.Join(got.Notes, " "), "edge of the map: 1 added fence, 2 unchanged incidents, 1 flagged incident.")
}

func TestOutskirtsOfADenseTownStayOnTheMap(t *testing.T) {
	says(t, strings.Join(newAtlas(county()).Notes, " "), "edge of the map: 1 unchanged incident, 1 changed incident.")
}

func TestLabelsLieInTheirFencesAndNeverCollide(t *testing.T) {
	r := township()
	r.Fences = append(r.Fences,
		replay.Outline{Label: "ring", Old: true, Rings: [][]geo.Point{square(6, -4, 6), square(7, -3, 4)}},
		replay.Outline{Label: "tiny", New: true, Rings: [][]geo.Point{square(0, 0, 0.1)}})
	a := newAtlas(r)
	var names []string
	for i, l := range a.Labels {
		names = append(names, l.Text)
		for _, f := range a.Fences {
			if (f.Label == l.Text || f.name == l.Text) && !f.holds(xy{float64(l.X), float64(l.Y)}) {
				t.Errorf("%s is outside its fence", l.Text)
			}
		}
		for _, earlier := range a.Labels[:i] {
			if earlier.box.overlaps(l.box) {
				t.Errorf("%s is on top of %s", l.Text, earlier.Text)
			}
		}
	}
	if got, want := strings.Join(names, ", "), "ring (removed), north (old), flood_zone, north (new), township"; got != want {
		t.Errorf("got the labels %s, want %s", got, want)
	}
}

func TestChangedFencesAreNamedEvenWithNoRoomOnTheMap(t *testing.T) {
	says(t, parse(t, county()).text, "Fences added: district_21. Fences removed: district_9.")
}
