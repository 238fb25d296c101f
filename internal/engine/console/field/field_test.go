package field_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/field"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
)

func start(t *testing.T, morePolicy ...string) *consoletest.Rig {
	hub, policy := fireline.New(nil), consoletest.Policy+strings.Join(morePolicy, "\n")
	return consoletest.Start(t, consoletest.Options{Policy: policy, LAN: hub, Routes: func(rig *consoletest.Rig) []api.Route {
		hub.Attach(rig.Gateway)
		return field.Routes(rig.Gateway)
	}})
}

// startWithCalls has a fire for Engine 22, #1, and a call for the medic alone, #2.
func startWithCalls(t *testing.T) *consoletest.Rig {
	rig := start(t)
	rig.Text(consoletest.Resident, "!fire barn")
	rig.Text(0x12, "!ems fell")
	rig.AwaitText(consoletest.Medic, "#2 EMS")
	return rig
}

func TestAResponderSeesOnlyTheirOwnPages(t *testing.T) {
	rig := startWithCalls(t)
	var desk field.Desk
	rig.Call(access.Responder, "GET", "/api/v1/field", nil, &desk)
	if *desk.Responder != (field.Responder{Label: "engine", Name: "Engine 22"}) || desk.Room != "DISPATCH" {
		t.Errorf("desk = %+v", desk)
	}
	if len(desk.Pages) != 1 || desk.Pages[0].Incident.Words != "barn" || desk.Pages[0].Mine.Responder != "engine" {
		t.Errorf("pages = %+v", desk.Pages)
	}
	rig.Call(access.Dispatcher, "GET", "/api/v1/field", nil, &desk)
	if desk.Responder != nil || len(desk.Pages) != 0 {
		t.Errorf("a user who is no responder has %+v", desk)
	}
}

func TestEachAnswerIsTheRespondersAndIsAuditedUnderTheUser(t *testing.T) {
	rig := startWithCalls(t)
	var desk field.Desk
	for _, step := range [][2]string{{"accept", "accepted"}, {"enroute", "enroute"}, {"onscene", "onscene"}} {
		rig.Call(access.Responder, "POST", "/api/v1/field/pages/1/"+step[0], nil, &desk)
		if got := desk.Pages[0].Mine.Progress; got != step[1] {
			t.Errorf("after %s, progress = %q", step[0], got)
		}
	}
	rig.AwaitText(consoletest.Resident, "Engine 22")
	rig.Call(access.Responder, "POST", "/api/v1/field/pages/1/close", field.Answer{Reason: "out"}, &desk)
	if len(desk.Pages) != 0 {
		t.Errorf("after closing, pages = %+v", desk.Pages)
	}
	var log strings.Builder
	if err := rig.Gateway.Export(t.Context(), &log); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(log.String(), `"by":"responder","verb":"close","incident":1,"words":"out"`) {
		t.Errorf("the log has no such order:\n%s", log.String())
	}
}

func TestNobodyAnswersAnIncidentThatTheyWereNotPagedTo(t *testing.T) {
	rig := startWithCalls(t)
	for _, c := range []struct {
		role access.Role
		path string
		want int
	}{
		{access.Responder, "2/accept", http.StatusNotFound},
		{access.Responder, "2/close", http.StatusNotFound},
		{access.Responder, "3/accept", http.StatusNotFound},
		{access.Responder, "one/accept", http.StatusBadRequest},
		{access.Dispatcher, "1/accept", http.StatusNotFound},
		{access.Viewer, "1/accept", http.StatusForbidden},
		{"", "1/accept", http.StatusUnauthorized},
	} {
		if got := rig.Call(c.role, "POST", "/api/v1/field/pages/"+c.path, nil, nil); got != c.want {
			t.Errorf("%q on %s: status %d, want %d", c.role, c.path, got, c.want)
		}
	}
	if status := rig.Gateway.Health(); status.Unaccepted != 2 {
		t.Errorf("%d incidents are unaccepted, want both", status.Unaccepted)
	}
}
