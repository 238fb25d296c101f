package alerts_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/alerts"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func start(t *testing.T, morePolicy string) *consoletest.Rig {
	r := consoletest.Start(t, consoletest.Options{
		Policy: consoletest.Policy + morePolicy,
		Routes: func(r *consoletest.Rig) []api.Route { return alerts.Routes(r.Gateway) },
	})
	r.Name(consoletest.Resident, "Birch Lane")
	r.Place(consoletest.Resident, 40.3, -74.7)
	return r
}

func tornado(id, status string) []byte {
	return fmt.Appendf(nil, `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>%s</identifier><sender>s</sender>
<sent>%s</sent><status>%s</status><msgType>Alert</msgType><scope>Public</scope>
<info><event>Tornado Warning</event><severity>Extreme</severity><headline>&lt;b>Go below.</headline>
<area><circle>40.3,-74.7 1</circle></area></info></alert>`, id, time.Now().Format(time.RFC3339), status)
}

func TestAnUploadWarnsAndACancelIsAuditedUnderItsUser(t *testing.T) {
	r := start(t, "")
	var failure api.Failure
	if status := r.Call(access.Dispatcher, "POST", "/api/v1/cap/alerts", []byte("<html/>"), &failure); status != http.StatusBadRequest || !strings.Contains(failure.Message, "not a CAP") {
		t.Errorf("%d %s", status, failure.Message)
	}
	var taken event.AlertTaken
	r.Call(access.Dispatcher, "POST", "/api/v1/cap/alerts", tornado("a", "Actual"), &taken)
	r.AwaitText(consoletest.Resident, "[ALERT] Tornado Warning.")

	cancel := "/api/v1/cap/alerts/" + taken.Alert + "/cancel"
	r.Call(access.Admin, "POST", cancel, nil, nil)
	r.AwaitText(consoletest.Resident, "Cancelled: Tornado Warning")
	if status := r.Call(access.Admin, "POST", cancel, nil, nil); status != http.StatusUnprocessableEntity {
		t.Errorf("a second cancel got %d", status)
	}
	var list []report.Alert
	var log []byte
	r.Call(access.Viewer, "GET", "/api/v1/cap/alerts", nil, &list)
	r.Call(access.Viewer, "GET", "/api/v1/audit", nil, &log)
	if len(list) != 1 || list[0].State != event.AlertCancelled || list[0].By != "dispatcher" || !strings.Contains(string(log), `"by":"admin","identifier":"a"`) {
		t.Errorf("%+v\n%s", list, log)
	}
}

func TestALinkPollsAlertsAndPostsAnIncidentsLife(t *testing.T) {
	posted := make(chan []byte, 100)
	county := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); r.Method == http.MethodPost {
			posted <- body
		}
		_, _ = w.Write(tornado("a", "Actual"))
	}))
	t.Cleanup(county.Close)
	r := start(t, fmt.Sprintf("bridge \"cap\" \"county\" {\n poll = %[1]q\n url = %[1]q\n share = []\n}\n", county.URL))
	r.AwaitText(consoletest.Resident, "Tornado Warning")

	var sent []event.AlertName
	expect := func(msgType string) {
		t.Helper()
		for m := new(event.AlertMessage); m.Type != msgType; sent = append(sent, m.AlertName) {
			r.Await("a CAP "+msgType, func() bool { return len(posted) > 0 })
			body := <-posted
			m, _ = capxml.Parse(body)
			if m == nil || !slices.Equal(m.References, sent) || strings.Contains(string(body), "barn") || strings.Contains(string(body), "circle") {
				t.Fatalf("after %v:\n%s", sent, body)
			}
		}
	}
	r.Text(consoletest.Resident, "!fire barn")
	expect("Alert")
	r.AwaitText(consoletest.Engine, "barn")
	r.Text(consoletest.Engine, "!ack 1")
	expect("Update")
	r.Text(consoletest.Engine, "!close 1")
	expect("Cancel")
}

func TestAnIncidentIsServedWithOnlyWhatThePolicyShares(t *testing.T) {
	r := start(t, "")
	read := func() (*event.AlertMessage, string) {
		var body []byte
		r.Call(access.Viewer, "GET", "/api/v1/incidents/1/cap", nil, &body)
		m, err := capxml.Parse(body)
		if err != nil {
			t.Fatalf("%v\n%s", err, body)
		}
		return m, string(body)
	}
	r.Text(consoletest.Resident, "!fire barn & <shed>")
	r.AwaitText(consoletest.Engine, "barn")
	first, text := read()
	if first.Type != "Alert" || !strings.Contains(text, "barn &amp; &lt;shed&gt;") || strings.Contains(text, "Birch") {
		t.Error(text)
	}
	r.Text(consoletest.Engine, "!ack 1")
	r.Text(consoletest.Engine, "!close 1")
	r.AwaitText(consoletest.Resident, "closed")
	if last, text := read(); last.Type != "Cancel" || !slices.Equal(last.References, []event.AlertName{first.AlertName}) {
		t.Error(text)
	}
	for _, path := range []string{"2/cap", "x/cap", "1/cap?link=none"} {
		if status := r.Call(access.Viewer, "GET", "/api/v1/incidents/"+path, nil, nil); status != http.StatusNotFound {
			t.Errorf("%s: %d", path, status)
		}
	}
}

func TestADispatcherSendsAndEndsAlertsInTheBrowser(t *testing.T) {
	r := start(t, "")
	tab := r.Browser(access.Dispatcher)
	tab.Go("#/alerts")
	send := func(document []byte, answer string) {
		path := filepath.Join(t.TempDir(), "alert.xml")
		if err := os.WriteFile(path, document, 0o600); err != nil {
			t.Fatal(err)
		}
		tab.Upload("input[type=file]", path)
		tab.Press("Send alert")
		tab.WaitText(answer)
	}
	send(tornado("drill", "Test"), "warned nobody: its status is Test")
	tab.WaitText("Test: not real")
	send(tornado("a", "Actual"), "Nodes to warn: 1")
	tab.WaitText("<b>Go below.")
	tab.Press("End alert")
	tab.Press("End it now")
	r.AwaitText(consoletest.Resident, "Cancelled: Tornado Warning")
}
