package atlas

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// square turns anticlockwise.
func square(from, to float64) []geo.Point {
	return []geo.Point{{Lat: from, Lon: from}, {Lat: from, Lon: to}, {Lat: to, Lon: to}, {Lat: to, Lon: from}}
}

func TestRingsNestIntoHolesAndIslands(t *testing.T) {
	want := [][]Path{
		{{{1, 1}, {9, 1}, {9, 9}, {1, 9}, {1, 1}}, {{2, 2}, {2, 8}, {8, 8}, {8, 2}, {2, 2}}},
		{{{20, 20}, {23, 20}, {23, 23}, {20, 23}, {20, 20}}},
		{{{4, 4}, {6, 4}, {6, 6}, {4, 6}, {4, 4}}},
	}
	if diff := cmp.Diff(want, nest([][]geo.Point{square(4, 6), square(2, 8), square(20, 23), square(1, 9)})); diff != "" {
		t.Error(diff)
	}
}

func TestBearingFollowsTheGreatCircle(t *testing.T) {
	from := geo.Point{Lat: 35, Lon: 45}
	for to, want := range map[geo.Point]int{
		{Lat: 36, Lon: 45}: 0, {Lat: 35, Lon: 45.001}: 90, {Lat: 34, Lon: 45}: 180, {Lat: 35, Lon: 44.999}: 270,
		{Lat: 35, Lon: 135}: 60, {Lat: 36, Lon: 44.9999}: 0,
	} {
		if got := bearing(from, to); got != want {
			t.Errorf("to %v: got %d, want %d", to, got, want)
		}
	}
}

func TestNearestSaysOnlyWhatIsKnown(t *testing.T) {
	at := func(kind Type, node hal.NodeID, lat float64, uncertainty *float64) Marker {
		return Marker{Type: kind, Node: node, ID: node.String(), Position: &report.Position{Lat: lat, Lon: -74, Uncertainty: uncertainty}}
	}
	for name, c := range map[string]struct {
		others []Marker
		want   *Nearest
	}{
		"the closest responder": {
			[]Marker{at(Responder, 1, 40.02, new(5.0)), at(Responder, 2, 39.99, new(5.0)), at(Node, 3, 40, nil)},
			&Nearest{ID: "!00000002", Distance: 1112, Uncertainty: new(15.0), Bearing: new(180)},
		},
		"no bearing within the blur": {
			[]Marker{at(Responder, 1, 40.01, new(2900.0))}, &Nearest{ID: "!00000001", Distance: 1112, Uncertainty: new(2910.0)},
		},
		"an unknown uncertainty":                      {[]Marker{at(Responder, 1, 40.01, nil)}, &Nearest{ID: "!00000001", Distance: 1112, Bearing: new(0)}},
		"neither the caller nor one with no position": {[]Marker{at(Responder, 9, 40, nil), {Type: Responder, Node: 1}}, nil},
	} {
		picture := Picture{Markers: append([]Marker{at(Incident, 9, 40, new(10.0))}, c.others...)}
		picture.findNearest()
		if diff := cmp.Diff(c.want, picture.Markers[0].Nearest); diff != "" {
			t.Error(name, diff)
		}
	}
}

func FuzzTileNameStaysInItsFolder(f *testing.F) {
	f.Add("3", "7", "0")
	f.Add("..", "-1", "+2")
	f.Fuzz(func(t *testing.T, z, x, y string) {
		if name, ok := tileName(z, x, y); ok && (name != "tiles/"+z+"/"+x+"/"+y || strings.Trim(z+x+y, "0123456789") != "") {
			t.Errorf("%q %q %q gave %q", z, x, y, name)
		}
	})
}
