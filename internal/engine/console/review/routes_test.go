package review_test

import (
	"bytes"
	"net/http"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/review"
)

const markup = "<img src=x onerror=alert(1)>"

// afterAFire is a gateway that has seen one call through.
func afterAFire(t *testing.T) *consoletest.Rig {
	rig := consoletest.Start(t, consoletest.Options{Routes: func(r *consoletest.Rig) []api.Route { return review.Routes(r.Gateway) }})
	rig.Name(consoletest.Resident, "<b>Ann</b>")
	rig.Place(consoletest.Resident, 40.28, -74.72)
	rig.Text(consoletest.Resident, "!fire barn "+markup)
	awaitLine(rig, "type=delivery&words=page+delivered")
	awaitLine(rig, "type=delivery&words=received")
	rig.Text(consoletest.Engine, "!ack")
	rig.AwaitText(consoletest.Resident, "Engine 22")
	rig.Text(consoletest.Engine, "!close out")
	awaitLine(rig, "type=incident_closed")
	return rig
}

func awaitLine(rig *consoletest.Rig, query string) review.Entry {
	var found review.Results
	rig.Await("a line with "+query, func() bool {
		rig.Call(access.Viewer, "GET", "/api/v1/audit/search?"+query, nil, &found)
		return len(found.Entries) > 0
	})
	return found.Entries[0]
}

func TestReportFollowsARealCall(t *testing.T) {
	rig := afterAFire(t)
	var got review.AfterAction
	rig.Call(access.Viewer, "GET", "/api/v1/audit/incidents/1", nil, &got)
	if got.Caller != consoletest.Resident || got.Zone != "America/New_York" || !strings.HasPrefix(got.Where, "40.28000,-74.72000 (±10m") {
		t.Errorf("the call: %+v", got)
	}
	if r := got.Routings[0]; r.Kind != "fire" || r.Paged != "Engine 22" || r.Revision != rig.Gateway.Health().Revision {
		t.Errorf("the routing: %+v", r)
	}
	if got.Pages[0].To != "Engine 22" || got.Pages[0].Delivered == nil || got.Responses[0].Responder != "Engine 22" || got.Closed.Reason != "out" {
		t.Errorf("the response: %+v %+v %+v", got.Pages[0], got.Responses, got.Closed)
	}
	var times review.Times
	rig.Call(access.Viewer, "GET", "/api/v1/audit/times", nil, &times)
	if times.Incidents != 1 || times.CallToReply.Measured != 1 || times.CallToPage.Measured != 1 || times.PageToAccept.Measured != 1 {
		t.Errorf("the times: %+v", times)
	}
}

func TestExportsAreWholeAndAudited(t *testing.T) {
	rig := afterAFire(t)
	var file []byte
	rig.Call(access.Viewer, "GET", "/api/v1/audit/export.jsonl?inputs=true", nil, &file)
	if verdict, err := audit.Verify(bytes.NewReader(file), audit.Head{}); err != nil || !verdict.OK || verdict.SignedBy.IsZero() || verdict.Lines < 20 {
		t.Errorf("the whole log does not verify: %+v, %v", verdict, err)
	}
	rig.Call(access.Dispatcher, "GET", "/api/v1/audit/export.csv?type=sos_dispatch", nil, &file)
	if !bytes.HasPrefix(file, []byte("\xef\xbb\xbfseq,")) || bytes.Count(file, []byte("\r\n")) != 2 || !bytes.Contains(file, []byte(",40.28,-74.72,")) {
		t.Errorf("the CSV is %q", file)
	}
	if got, want := awaitLine(rig, "who=dispatcher").Summary, `User dispatcher: audit export (csv type="sos_dispatch").`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBadQuestionsAreRefusedWithTheirCause(t *testing.T) {
	rig := afterAFire(t)
	for path, cause := range map[string]string{
		"search?since=yesterday":                   "since is not a time",
		"search?limit=501":                         "at most 500",
		"search?before=-1":                         "before must be a whole number",
		"search?words=" + strings.Repeat("a", 201): "at most 200 bytes",
		"export.csv?incident=x":                    "incident must be a whole number",
		"times?since=2026-03-02&until=2026-03-01":  "ends before it begins",
		"incidents/2":                              "no incident #2",
	} {
		var failure api.Failure
		if status := rig.Call(access.Viewer, "GET", "/api/v1/audit/"+path, nil, &failure); status/100 != 4 || !strings.Contains(failure.Message, cause) {
			t.Errorf("%s: %d %q", path, status, failure.Message)
		}
	}
	if status := rig.Call(access.Responder, "GET", "/api/v1/audit/search", nil, nil); status != http.StatusForbidden {
		t.Errorf("a responder got %d", status)
	}
}

func TestAuditPageShowsMarkupAsText(t *testing.T) {
	tab := afterAFire(t).Browser(access.Viewer)
	const noMarkup = `!document.querySelector(".page-audit :is(img, b)")`
	tab.Go("#/audit")
	tab.WaitText("Radio test")
	tab.WaitText("1 incident in the whole log")
	tab.WaitText("closed the incident")
	tab.Type("[name=words]", "barn")
	tab.Click(".audit-form button")
	tab.WaitGone("closed the incident")
	tab.WaitText("<b>Ann</b> wrote: “!fire barn " + markup)
	tab.Wait(noMarkup)

	tab.Click(".audit-entry a")
	tab.WaitText("After-action report: incident #1")
	tab.WaitText("<b>Ann</b> (!00000011)")
	tab.WaitText(markup)
	tab.Wait(noMarkup)
}
