package drills_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/alerts"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/board"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/drills"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/field"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/review"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func start(t *testing.T) *consoletest.Rig {
	t.Parallel()
	return consoletest.Start(t, consoletest.Options{Routes: func(r *consoletest.Rig) []api.Route {
		g := r.Gateway
		return slices.Concat(drills.Routes(g), board.Routes(g), field.Routes(g), review.Routes(g), alerts.Routes(g))
	}})
}

func TestAnExerciseIsInNoReportButItsOwn(t *testing.T) {
	r := start(t)
	r.Call(access.Dispatcher, "POST", "/api/v1/drills/start", drills.DrillRequest{}, nil)
	r.Call(access.Dispatcher, "POST", "/api/v1/drills/calls", drills.ExerciseCall{Kind: "fire", Name: "Pretend", Words: "pretend barn"}, nil)
	r.AwaitText(consoletest.Engine, "[EXERCISE] [DISPATCH] #1 FIRE")

	for _, path := range []string{"board", "incidents?all=true", "nodes", "status", "incidents/1", "incidents/1/cap"} {
		var body []byte
		status := r.Call(access.Viewer, "GET", "/api/v1/"+path, nil, &body)
		if strings.Contains(strings.ToLower(string(body)), "pretend") || (status == http.StatusOK) == strings.HasPrefix(path, "incidents/") {
			t.Errorf("%s answers %d: %s", path, status, body)
		}
	}
	var all report.Drills
	if r.Call(access.Viewer, "GET", "/api/v1/drills", nil, &all); len(all.Drill.Calls) != 1 || !all.Drill.Calls[0].Exercise || all.Drill.By != "dispatcher" {
		t.Errorf("%+v", all.Drill)
	}
	var found []byte
	if r.Call(access.Viewer, "GET", "/api/v1/audit/search", nil, &found); !strings.Contains(string(found), "EXERCISE: The fire call for Pretend") {
		t.Errorf("the log says %s", found)
	}
}

func TestAnOrderThatCannotBeCarriedOutSaysWhy(t *testing.T) {
	r := start(t)
	for _, c := range []struct{ path, body, want string }{
		{"drills/page", `{"to": ["ladder"]}`, `no responder "ladder"`},
		{"drills/start", `{"minutes": 9000}`, "from 1 to 480 minutes"},
		{"drills/start", `{"minutes": -1}`, "minutes"},
		{"drills/calls", `{"kind": "fire"}`, "no drill is running"},
		{"drills/end", `{}`, "no drill is running"},
		{"rollcall/start", `{}`, "no resident to ask"},
		{"rollcall/start", `{"words": "` + strings.Repeat("é", 100) + `"}`, "must fit one packet"},
		{"rollcall/end", `{}`, "no roll call is running"},
	} {
		var failure api.Failure
		if status := r.Call(access.Dispatcher, "POST", "/api/v1/"+c.path, []byte(c.body), &failure); status/100 != 4 || !strings.Contains(failure.Message, c.want) {
			t.Errorf("%s %s: %d %q, want %q", c.path, c.body, status, failure.Message, c.want)
		}
	}
}

func TestAResponderAcceptsATestPageOnTheirPhone(t *testing.T) {
	r := start(t)
	if status := r.Call(access.Responder, "POST", "/api/v1/field/test", nil, nil); status != http.StatusNotFound {
		t.Errorf("with no test page: %d", status)
	}
	r.Call(access.Dispatcher, "POST", "/api/v1/drills/page", drills.TestPageRequest{To: []string{"engine"}}, nil)
	r.AwaitText(consoletest.Engine, "[TEST]")
	var before, after field.Desk
	r.Call(access.Responder, "GET", "/api/v1/field", nil, &before)
	r.Call(access.Responder, "POST", "/api/v1/field/test", nil, &after)
	if !before.TestPage || after.TestPage {
		t.Errorf("it waited before: %t, and after: %t", before.TestPage, after.TestPage)
	}
	r.AwaitText(consoletest.Engine, "Test page accepted")
}

func TestInABrowserADispatcherTestsDrillsAndCallsTheRoll(t *testing.T) {
	const submit = "dialog button[type=submit]"
	r := start(t)
	tab := r.Browser(access.Dispatcher)
	tab.Go("#/drills")

	tab.Press("Send a test page")
	tab.Click(submit)
	r.AwaitText(consoletest.Engine, "[TEST]")
	r.Text(consoletest.Engine, "!ack test")
	r.AwaitText(consoletest.Engine, "Test page accepted")

	tab.Press("Start a drill")
	tab.Click(submit)
	tab.Press("Exercise call")
	tab.Type("dialog input", "<b>barn</b>")
	tab.Click(submit)
	tab.WaitText("“<b>barn</b>”")

	r.Name(consoletest.Resident, "12 Birch Lane")
	r.Place(consoletest.Resident, 40.3, -74.7)
	r.Name(consoletest.Resident+1, "3 Mill Road")
	r.Await("both residents", func() bool { return r.Gateway.Health().Nodes == 4 })
	tab.Press("Start a roll call")
	tab.Click(submit)
	r.AwaitText(consoletest.Resident, "Reply 1 if you are safe")
	r.Text(consoletest.Resident, "1")
	for _, text := range []string{"1 safe", "1 reached, no answer", "not yet", "every call on the board is REAL"} {
		tab.WaitText(text)
	}

	tab.Press("End the drill")
	tab.Click(submit)
	r.AwaitText(consoletest.Medic, "The drill is over")
}
