package atlas_test

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/atlas"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

const township = consoletest.Policy + `
responder "tanker" {
  name    = "Tanker 3"
  node    = "!00000003"
  roles   = ["fire"]
  station = { lat = 40.3, lon = -74.7 }
}

geofence "school" {
  center = { lat = 40.28, lon = -74.72 }
  radius = "300m"
}

places "roads" {
  file = "roads.geojson"
}
`

const road = `{"type": "Feature", "properties": {"NAME": "Mill Road"},
	"geometry": {"type": "LineString", "coordinates": [[-74.75, 40.25], [-74.75, 40.250001], [-74.75, 40.5]]}}`

// start returns the map's folder too, which does not exist yet.
func start(t *testing.T) (*consoletest.Rig, string) {
	dir := filepath.Join(t.TempDir(), "map")
	routes := func(r *consoletest.Rig) []api.Route { return atlas.Routes(r.Gateway, dir) }
	return consoletest.Start(t, consoletest.Options{Policy: township, Files: map[string]string{"roads.geojson": road}, Routes: routes}), dir
}

func write(t *testing.T, dir, name, content string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o750), os.WriteFile(path, []byte(content), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func get[T any](rig *consoletest.Rig, path string) (answer T) {
	rig.Call(access.Viewer, "GET", "/api/v1/map/"+path, nil, &answer)
	return answer
}

func TestPictureListsEveryoneWithAPositionOrWithout(t *testing.T) {
	rig, _ := start(t)
	rig.Place(consoletest.Engine, 40.29, -74.72)
	rig.Place(consoletest.Resident, 40.28, -74.72)
	rig.Text(consoletest.Resident, "!fire barn")
	rig.AwaitText(consoletest.Engine, "barn")
	rig.Text(consoletest.Engine, "!enroute")
	rig.AwaitText(consoletest.Resident, "Engine 22")

	markers := get[atlas.Picture](rig, "picture").Markers
	var got []string
	for _, m := range markers {
		got = append(got, fmt.Sprintf("%s %s %s %d %t", m.ID, m.Type, m.Status, m.Incident, m.Position != nil))
	}
	want := []string{
		"#1 incident enroute 1 true",
		"!00000001 responder enroute 1 true",
		"!00000002 responder unassigned 0 false",
		"!00000003 responder unassigned 0 false",
		"!00000011 node calling 1 true",
	}
	nearest := &atlas.Nearest{ID: "!00000001", Name: "Engine 22", Distance: 1112, Uncertainty: new(20.0), Bearing: new(0)}
	if diff := cmp.Diff(want, got) + cmp.Diff(nearest, markers[0].Nearest); diff != "" {
		t.Error(diff)
	}
	if status := rig.Call(access.Responder, "GET", "/api/v1/map/picture", nil, nil); status != http.StatusForbidden {
		t.Errorf("a responder got %d", status)
	}
}

func TestWithNoFolderThereAreStillFencesAndPlaces(t *testing.T) {
	rig, _ := start(t)
	want := atlas.Base{Layers: []atlas.Layer{}, Problems: []string{}, Places: []geo.Label{
		{Name: "Tanker 3 station", Point: geo.Point{Lat: 40.3, Lon: -74.7}},
		{Name: "Mill Road", Point: geo.Point{Lat: 40.3750005, Lon: -74.75}},
	}}
	if diff := cmp.Diff(want, get[atlas.Base](rig, "base"), cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Error(diff)
	}
	fence := get[atlas.FeatureCollection](rig, "fences").Features[0]
	for _, corner := range fence.Geometry.Coordinates[0][0] {
		if radius := fence.Properties.Anchor.Distance(geo.Point{Lat: corner[1], Lon: corner[0]}); radius.String() != "300m" {
			t.Fatalf("%s has a corner %v from its middle", fence.Properties.Label, radius)
		}
	}
}

func TestLayersFollowTheFolderAndABadOneIsNamed(t *testing.T) {
	rig, dir := start(t)
	write(t, dir, "roads.geojson", road)
	write(t, dir, "parks.kml", "")
	write(t, dir, "README.txt", "no layer")
	base := get[atlas.Base](rig, "base")
	want := []atlas.Layer{{Name: "roads.geojson", Shapes: []atlas.Shape{{Name: "Mill Road", Lines: []atlas.Path{{{-74.75, 40.25}, {-74.75, 40.5}}}}}}}
	if diff := cmp.Diff(want, base.Layers) + cmp.Diff([]string{"parks.kml is not drawn: the file is empty: export it again"}, base.Problems); diff != "" {
		t.Error(diff)
	}
	write(t, dir, "parks.kml", "<kml><Placemark><name>Green</name><Point><coordinates>-74.7,40.2</coordinates></Point></Placemark></kml>")
	if base = get[atlas.Base](rig, "base"); len(base.Problems) > 0 || base.Layers[0].Shapes[0].Name != "Green" {
		t.Errorf("after the file was mended: %+v", base)
	}
}

func TestTilesComeOnlyFromTheirFolder(t *testing.T) {
	rig, dir := start(t)
	write(t, dir, "tiles/2/1/3.webp", "a tile")
	write(t, dir, "tiles/10/0/0.png", strings.Repeat("x", 4<<20+1))
	write(t, dir, "../outside.png", "private")
	if err := os.Symlink("../../../../outside.png", filepath.Join(dir, "tiles/2/1/2.png")); err != nil {
		t.Skip(err)
	}
	if levels := get[atlas.Base](rig, "base").Tiles.Levels; !slices.Equal(levels, []int{2, 10}) {
		t.Errorf("the levels are %v", levels)
	}
	for tile, want := range map[string]int{"2/1/3": 200, "2/1/0": 204, "2/1/2": 422, "10/0/0": 422, "2/4/0": 400, "23/0/0": 400, "2/1/3.webp": 400} {
		var body []byte
		status := rig.Call(access.Viewer, "GET", "/api/v1/map/tiles/"+tile, nil, &body)
		if status != want || (status == http.StatusOK) != (string(body) == "a tile") {
			t.Errorf("%s: %d %.80q, want %d", tile, status, body, want)
		}
	}
}
