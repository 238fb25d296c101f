package site_test

import (
	"bytes"
	"flag"
	"log/slog"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/openapi"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/site"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
)

var update = flag.Bool("update", false, "rewrite docs/openapi.json")

const openAPIFile = "../../../../docs/openapi.json"

const fence = `
geofence "school" {
  center = { lat = 40.28, lon = -74.72 }
  radius = "300m"
}
`

func start(t *testing.T) (rig *consoletest.Rig, table []api.Route) {
	hub := fireline.New(slog.New(slog.DiscardHandler))
	rig = consoletest.Start(t, consoletest.Options{Policy: consoletest.Policy + fence, LAN: hub, Routes: func(rig *consoletest.Rig) []api.Route {
		config := site.Assemble(rig.Gateway, rig.Folder, rig.Book, hub)
		table = config.Table()
		return config.Routes
	}})
	return rig, table
}

// example turns a pattern into a request.
func example(pattern string) (method, path string) {
	method, path, _ = strings.Cut(pattern, " ")
	return method, regexp.MustCompile(`\{.*?\}`).ReplaceAllString(path, "1")
}

// testdata/roles.txt is kept apart from the routes, so that a route
// cannot be opened to a role without someone saying so twice.
func TestEachRouteRefusesEachRoleThatShouldNotHaveIt(t *testing.T) {
	listed, err := os.ReadFile("testdata/roles.txt")
	if err != nil {
		t.Fatal(err)
	}
	allowed := map[string][]string{}
	for line := range strings.Lines(string(listed)) {
		if words := strings.Fields(line); len(words) > 2 && words[0] != "#" {
			allowed[words[0]+" "+words[1]] = words[2:]
		}
	}
	rig, table := start(t)
	for _, route := range table {
		roles, ok := allowed[route.Pattern]
		delete(allowed, route.Pattern)
		if !ok {
			t.Errorf("%s is not in roles.txt", route.Pattern)
			continue
		}
		method, path := example(route.Pattern)
		for _, role := range append(access.Audience{"", access.Observer}, access.Everyone...) {
			refusal := http.StatusForbidden
			if role == "" {
				refusal = http.StatusUnauthorized
			}
			// A body that no route takes, so that nothing is changed.
			status := rig.Call(role, method, path, []byte(`{"no such key": 1}`), nil)
			may := slices.Contains(roles, string(role)) || roles[0] == "anyone"
			if refused := status == refusal; refused == may {
				t.Errorf("%s answered %q with %d, and is for %v", route.Pattern, role, status, roles)
			}
		}
	}
	for pattern := range allowed {
		t.Errorf("%s is in roles.txt, and is not served", pattern)
	}
}

func TestTheOpenAPIFileDescribesWhatTheHandlersAnswer(t *testing.T) {
	rig, table := start(t)
	current, err := openapi.Document(table)
	if err == nil && *update {
		err = os.WriteFile(openAPIFile, current, 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	published, err := os.ReadFile(openAPIFile)
	if err != nil || !bytes.Equal(published, current) {
		t.Fatalf("docs/openapi.json is out of date: run this test with -update (%v)", err)
	}

	rig.Place(consoletest.Engine, 40.27, -74.73)
	rig.Place(consoletest.Resident, 40.28, -74.72)
	rig.Text(consoletest.Resident+1, "is the bridge open?")
	rig.Text(consoletest.Resident, "!fire barn")
	rig.AwaitText(consoletest.Engine, "[DISPATCH]")
	revision := rig.Gateway.Health().Revision
	paths := map[string]string{
		"GET /api/v1/policy/revisions/{prefix}": "/api/v1/policy/revisions/" + revision,
		"GET /api/v1/policy/diff":               "/api/v1/policy/diff?from=" + revision + "&to=" + revision,
	}
	for _, route := range table {
		method, path := example(route.Pattern)
		if method != http.MethodGet || route.Response == nil {
			continue
		}
		if special, ok := paths[route.Pattern]; ok {
			path = special
		}
		var answer []byte
		if status := rig.Call(access.Admin, method, path, nil, &answer); status != http.StatusOK {
			t.Errorf("%s answered %d: %s", path, status, answer)
		} else if err := openapi.Check(published, route.Pattern, answer); err != nil {
			t.Errorf("%s: %v", route.Pattern, err)
		}
	}
}
