package editor_test

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/atlas"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/editor"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// fireToMedic takes fires from Engine 22, and has a test that says so.
const fireToMedic = `route "fires" {
  on   = ["fire"]
  page = [responder.medic]
}

test "a fire" {
  send {
    text = "!fire barn"
  }
  expect {
    page = [responder.medic]
  }
}
`

const districts = `{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"NAME": "<img src=x> \"${north}\""},
 "geometry": {"type": "Polygon", "coordinates": [[[-74.8,40.3],[-74.7,40.3],[-74.7,40.4],[-74.8,40.4],[-74.8,40.3]]]}},
{"type": "Feature", "properties": {"NAME": "Hall"}, "geometry": {"type": "Point", "coordinates": [-74.75,40.2]}}]}`

type rig struct {
	*consoletest.Rig
	t *testing.T
}

func start(t *testing.T, files map[string]string) rig {
	routes := func(r *consoletest.Rig) []api.Route {
		return append(editor.Routes(r.Gateway, r.Folder), atlas.Routes(r.Gateway, t.TempDir())...)
	}
	return rig{Rig: consoletest.Start(t, consoletest.Options{Files: files, Routes: routes}), t: t}
}

// draft begins with the live revision, and has text as routes.hcl.
func (r rig) draft(text string) editor.Draft {
	return editor.Draft{Base: r.live().Revision, Files: map[string]string{"routes.hcl": text}}
}

func (r rig) live() report.Applied {
	r.t.Helper()
	history, err := r.Gateway.History(r.t.Context())
	if err != nil {
		r.t.Fatal(err)
	}
	return history[len(history)-1]
}

// call must succeed. It is a GET if in is nil.
func call[Out any](r rig, path string, in any) (out Out) {
	r.t.Helper()
	method := http.MethodPost
	if in == nil {
		method = http.MethodGet
	}
	var body []byte
	if status := r.Call(access.Admin, method, "/api/v1/policy/"+path, in, &body); status != http.StatusOK || json.Unmarshal(body, &out) != nil {
		r.t.Fatalf("%s answered %d: %s", path, status, body)
	}
	return out
}

func (r rig) refuses(path string, in any, status int, part string) {
	r.t.Helper()
	before := r.live().Revision
	var body []byte
	if got := r.Call(access.Admin, http.MethodPost, "/api/v1/policy/"+path, in, &body); got != status || !strings.Contains(string(body), part) {
		r.t.Errorf("%s answered %d: %s\nwant %d with %q", path, got, body, status, part)
	}
	if r.live().Revision != before {
		r.t.Errorf("%s changed the live revision", path)
	}
}

func (r rig) onDisk(name string) string {
	data, _ := os.ReadFile(filepath.Join(r.Folder.Policies(), name)) // "" if there is none
	return string(data)
}

// burn puts a fire in the log, which pages Engine 22.
func (r rig) burn() {
	r.Text(consoletest.Resident, "!fire barn")
	r.AwaitText(consoletest.Engine, "barn")
}
