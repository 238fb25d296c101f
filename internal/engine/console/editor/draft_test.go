package editor_test

import (
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/atlas"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/editor"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
	"github.com/tocsin-mesh/tocsin/sdk"
)

const unprocessable = http.StatusUnprocessableEntity

func TestEveryRouteRefusesAllButAdmins(t *testing.T) {
	r := start(t, nil)
	for _, route := range editor.Routes(r.Gateway, r.Folder) {
		method, path, _ := strings.Cut(route.Pattern, " ")
		for _, role := range []access.Role{access.Viewer, access.Responder, access.Dispatcher} {
			if status := r.Call(role, method, path, nil, nil); status != http.StatusForbidden {
				t.Errorf("%s answered a %s with %d", route.Pattern, role, status)
			}
		}
	}
}

func TestFilesAreGivenAsPlainText(t *testing.T) {
	r := start(t, map[string]string{"notepad.hcl": "\xff\xfe#\x00 \x00\xe9\x00\r\x00\n\x00"})
	got := call[editor.Files](r, "files", nil)
	if got.Revision != r.live().Revision || got.Files[0] != (editor.File{Name: "notepad.hcl", Text: "# é\n"}) || len(got.Defaults) == 0 {
		t.Errorf("got %+v", got.Files)
	}
}

func TestCheckPlacesEveryError(t *testing.T) {
	r := start(t, nil)
	got := call[editor.Checked](r, "draft/check", r.draft("route \"a\" {\n  page = [responder.medik]\n  wen = \"\"\n}\n"))
	if got.OK || len(got.Problems) != 2 {
		t.Fatalf("got %+v", got)
	}
	if p := got.Problems[0]; p.File != "routes.hcl" || p.Line != 2 || p.Column != 11 || !strings.Contains(p.Remedy, "medic") {
		t.Errorf("got %+v", p)
	}
}

func TestABadDraftIsRefused(t *testing.T) {
	r := start(t, nil)
	base := r.live().Revision
	r.refuses("draft/check", editor.Draft{}, http.StatusBadRequest, "needs its base")
	r.refuses("draft/check", editor.Draft{Base: "0123456789ab"}, http.StatusNotFound, "0123456789ab")
	r.refuses("draft/check", editor.Draft{Base: base, Files: map[string]string{"../a.hcl": ""}}, unprocessable, "cannot name a policy file")
	r.refuses("draft/check", editor.Draft{Base: base, Uploads: map[string]string{"gis/a.kml": "00"}}, http.StatusGone, "upload it again")
	r.refuses("draft/test", r.draft("route {"), unprocessable, "routes.hcl:1")
}

func TestAFileOnTheGatewaysDiskIsNoPartOfADraft(t *testing.T) {
	r := start(t, map[string]string{"gis/d.geojson": districts})
	r.refuses("draft/fences", r.draft(`geofence "d" { file = "gis/d.geojson" }`), unprocessable, "not among this policy's files")
}

func TestFormatTidiesAFileThatParses(t *testing.T) {
	r := start(t, nil)
	if got := call[editor.File](r, "format", editor.File{Name: "a.hcl", Text: "menu {\ntimeout=\"3m\"\n}\n"}); got.Text != "menu {\n  timeout = \"3m\"\n}\n" {
		t.Errorf("got %q", got.Text)
	}
	r.refuses("format", editor.File{Name: "a.hcl", Text: "menu {"}, unprocessable, "a.hcl:1")
}

func TestAnUploadedFenceRoutesCalls(t *testing.T) {
	r := start(t, nil)
	layer := call[editor.Layer](r, "uploads/gis", editor.Upload{Name: "../Fire districts.geojson", Data: []byte(districts)})
	if layer.Name != "gis/Fire-districts.geojson" || layer.Features != 2 || !reflect.DeepEqual(layer.Rows, [][]string{{`<img src=x> "${north}"`}}) {
		t.Fatalf("got %+v", layer)
	}
	draft := r.draft("route \"north\" {\n  within = [geofence.north]\n  page = [responder.medic]\n}\n")
	draft.Uploads = map[string]string{layer.Name: layer.SHA256}
	fence := revise.Fence{Name: "North", File: layer.Name, Match: map[string]string{"NAME": layer.Rows[0][0]}}
	written := call[editor.Written](r, "draft/add-fence", editor.NewFence{Draft: draft, Fence: fence})
	draft.Files[written.File.Name] = written.File.Text

	if got := call[atlas.FeatureCollection](r, "draft/fences", draft); len(got.Features) != 1 {
		t.Errorf("the fences are %+v", got)
	}
	for want, at := range map[string]geo.Point{"medic": {Lat: 40.35, Lon: -74.75}, "engine": {Lat: 40.25, Lon: -74.75}} {
		got := call[editor.Answer](r, "draft/explain", editor.Question{Draft: draft, Kind: "fire", At: &at, Time: "2026-03-07 23:00"})
		if !slices.Equal(got.Explanation.Page, []string{want}) || got.When != "Saturday 2026-03-07 23:00 EST" {
			t.Errorf("at %v: got %+v", at, got)
		}
	}
	call[editor.Changed](r, "draft/apply", editor.Application{Draft: draft, Reason: "districts"})
	if r.onDisk(layer.Name) != districts || r.Gateway.Unapplied() != "" {
		t.Errorf("the folder is out of step: %s", r.Gateway.Unapplied())
	}
}

func TestABadQuestionIsRefused(t *testing.T) {
	r := start(t, nil)
	for want, q := range map[string]editor.Question{
		"flood":          {Kind: "flood"},
		"soon":           {Kind: "fire", Time: "soon"},
		"not a latitude": {Kind: "fire", At: &geo.Point{Lat: 91, Lon: 1}},
		"600 bytes":      {Kind: "fire", Text: strings.Repeat("a", 601)},
	} {
		q.Draft = r.draft("")
		r.refuses("draft/explain", q, unprocessable, want)
	}
}

func TestABadUploadIsRefused(t *testing.T) {
	r := start(t, nil)
	r.refuses("uploads/gis", editor.Upload{Name: "a.geojson", Data: []byte(districts[:60])}, unprocessable, "gis/a.geojson cannot be read")
	r.refuses("uploads/gis", editor.Upload{Name: "..", Data: []byte(districts)}, unprocessable, "rename the file")
	r.refuses("uploads/plugin", editor.Upload{Name: "a.wasm", Data: []byte("text")}, unprocessable, "not a WebAssembly module")
	layer := call[editor.Layer](r, "uploads/gis", editor.Upload{Name: "a.geojson", Data: []byte(districts)})
	r.refuses("draft/add-plugin", editor.NewPlugin{Draft: r.draft(""), SHA256: layer.SHA256}, http.StatusGone, "upload it again")
}

func shelterModule(t *testing.T) []byte {
	module, err := toolchain.Bundled(t.Context(), "shelter")
	if err != nil {
		t.Skip(err)
	}
	return module
}

func TestAnUploadedPluginGetsWhatWasGranted(t *testing.T) {
	r := start(t, nil)
	module := call[editor.Module](r, "uploads/plugin", editor.Upload{Name: "x.wasm", Data: shelterModule(t)})
	if want := []editor.Capability{{Name: "reply", Meaning: "Answer whoever wrote to it, over the radio"}}; !slices.Equal(module.Asks, want) {
		t.Fatalf("got %+v", module)
	}
	draft := r.draft("")
	grant := revise.Grant{Allow: []sdk.Action{sdk.ActionReply}, Config: []byte(`{"shelters": [{"name": "Grange Hall", "lat": 40.3, "lon": -74.7}]}`)}
	written := call[editor.Written](r, "draft/add-plugin", editor.NewPlugin{Draft: draft, SHA256: module.SHA256, Grant: grant})
	draft.Files[written.File.Name] = written.File.Text
	draft.Uploads = map[string]string{module.Name: module.SHA256}
	call[editor.Changed](r, "draft/apply", editor.Application{Draft: draft, Reason: "shelters"})

	r.Text(consoletest.Resident, "!shelter")
	r.AwaitText(consoletest.Resident, "Grange Hall")
	if plugin := r.Gateway.Health().Plugins[0]; plugin.Bundled || plugin.SHA256 != module.SHA256 {
		t.Errorf("got %+v", plugin)
	}
}
