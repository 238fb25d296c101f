package board_test

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/board"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	resident = consoletest.Resident
	township = consoletest.Policy + `
geofence "north" {
  center = { lat = 40.3, lon = -74.7 }
  radius = "1km"
}
`
)

// A desk is a gateway with a dispatcher at its board.
type desk struct {
	*consoletest.Rig
	t testing.TB
}

func start(t testing.TB) desk {
	routes := func(rig *consoletest.Rig) []api.Route { return board.Routes(rig.Gateway) }
	return desk{consoletest.Start(t, consoletest.Options{Policy: township, Routes: routes}), t}
}

func (d desk) board() (s board.Snapshot) {
	d.t.Helper()
	if status := d.Call(access.Viewer, "GET", "/api/v1/board", nil, &s); status != http.StatusOK {
		d.t.Fatalf("the board answered %d", status)
	}
	return s
}

func (d desk) post(path string, in, out any) {
	d.t.Helper()
	if status := d.Call(access.Dispatcher, "POST", "/api/v1/"+path, in, out); status != http.StatusOK {
		d.t.Fatalf("%s answered %d", path, status)
	}
}

func (d desk) act(path string, in any) (card report.Card) {
	d.t.Helper()
	d.post(path, in, &card)
	return card
}

func (d desk) radioCall(from hal.NodeID, text string) {
	d.t.Helper()
	d.Text(from, text)
	d.AwaitText(from, "received")
}

func (d desk) mayday(client, note string) {
	d.t.Helper()
	if err := d.Gateway.Submit(event.LAN{Type: event.LANRaise, Room: "ridge", Client: client, Text: note}); err != nil {
		d.t.Fatal(err)
	}
}

func (d desk) expectAudited(parts ...string) {
	d.t.Helper()
	var log bytes.Buffer
	if err := d.Gateway.Export(d.t.Context(), &log); err != nil {
		d.t.Fatal(err)
	}
	for _, part := range parts {
		if !strings.Contains(log.String(), part) {
			d.t.Errorf("the log lacks %s", part)
		}
	}
}

func TestTheBoardPutsMaydaysAndUnacceptedCallsFirst(t *testing.T) {
	d := start(t)
	d.radioCall(0x21, "!fire")
	d.mayday("alpha", "")
	d.act("incidents/1/accept", nil)
	d.act("incidents/2/accept", nil)
	d.radioCall(0x22, "!police")
	d.radioCall(0x23, "!police")
	d.radioCall(0x24, "!ems not breathing")
	d.mayday("bravo", "")

	var order []int
	for _, card := range d.board().Incidents {
		order = append(order, card.Number)
	}
	if want := []int{6, 5, 3, 4, 2, 1}; !slices.Equal(order, want) {
		t.Errorf("the order is %v, want %v", order, want)
	}
}

func TestADispatcherTakesARadioCallToItsClose(t *testing.T) {
	d := start(t)
	d.radioCall(resident, "!fire barn")
	card := d.act("incidents/1/assign", board.Assignment{Responder: "medic"})
	d.AwaitText(consoletest.Medic, "[DISPATCH] #1 FIRE")
	if card.Status != "waiting" || len(card.Pages) != 2 || card.Needs[0].Rules[0].Label != "default_fire" {
		t.Errorf("once assigned, it is %+v", card)
	}

	d.act("incidents/1/accept", board.Acceptance{Responder: "engine"})
	d.AwaitText(resident, "Engine 22 accepted call #1")
	if engine := d.board().Responders[0]; !slices.Equal(engine.Busy, []int{1}) {
		t.Errorf("once it has accepted, the engine is %+v", engine)
	}

	d.act("incidents/1/message", board.Message{Words: "Stay out."})
	d.AwaitText(resident, "Dispatcher dispatcher: Stay out.")
	d.act("incidents/1/close", board.Closing{Reason: "put out"})
	if s := d.board(); len(s.Incidents) != 0 || len(s.Closed) != 1 || s.Closed[0].Closed.Reason != "put out" || len(s.Responders[0].Busy) != 0 {
		t.Errorf("once closed, the board is %+v", s)
	}
	for _, verb := range []string{"assign", "ack", "tell", "close"} {
		d.expectAudited(fmt.Sprintf(`"by":"dispatcher","verb":%q,"incident":1`, verb))
	}
}

func TestABlockedCallCanBeOpenedFromTheInboxAndItsLockoutLifted(t *testing.T) {
	d := start(t)
	d.radioCall(resident, "!police")
	d.act("incidents/1/restrict", nil)
	d.Text(resident, "!fire for real")
	d.Await("the blocked call", func() bool { return len(d.board().Inbox) == 1 })
	s := d.board()
	if s.Inbox[0].Kind != "blocked_call" || len(s.Restrictions) != 1 || s.Restrictions[0].Node != resident || len(s.Alarms) != 1 {
		t.Fatalf("the board is %+v", s)
	}

	if card := d.act("incidents", board.Call{Kind: "fire", Node: s.Inbox[0].From}); card.Caller != resident || !card.Reachable {
		t.Errorf("the call is %+v", card)
	}
	d.post("restrictions/"+resident.String()+"/lift", nil, nil)
	d.AwaitText(resident, "Your access is back")
	if left := d.board().Restrictions; len(left) != 0 {
		t.Errorf("still restricted: %+v", left)
	}
}

func TestAWalkInCallPagesWithItsPlace(t *testing.T) {
	d := start(t)
	card := d.act("incidents", board.Call{Kind: "ems", Name: "Front desk", Words: "chest pain", Place: &board.Place{Lat: 40.3, Lon: -74.7, Uncertainty: 25}})
	d.AwaitText(consoletest.Medic, "From: Front desk | GPS: 40.30000,-74.70000 ±25m")
	if card.Reachable || card.Needs[0].Origin != dispatch.ByDispatcher {
		t.Errorf("the call is %+v", card)
	}
}

func TestAnAlertSendsWhatItsPreviewSaid(t *testing.T) {
	d := start(t)
	d.Place(0x21, 40.3, -74.7)
	d.Place(0x22, 40.301, -74.7)
	d.Place(0x23, 40.4, -74.7)
	d.Name(0x24, "No GPS")
	d.Text(0x23, "!ping")
	d.AwaitText(0x23, "PONG")
	alert := board.Alert{Fence: "north", Words: strings.Repeat("Boil your water. ", 14) + "End."}

	var reach dispatch.Reach
	d.post("alerts/preview", alert, &reach)
	want := dispatch.Reach{Text: "[ALERT] Testville: " + alert.Words, Recipients: 2, Packets: 4, Unlocated: reach.Unlocated}
	if reach != want || reach.Unlocated == 0 || len(d.Radio.Texts(0x21)) != 0 {
		t.Errorf("the preview is %+v, and it sent %q", reach, d.Radio.Texts(0x21))
	}

	var done event.Ordered
	d.post("alerts", alert, &done)
	d.AwaitText(0x21, "End.")
	d.AwaitText(0x22, "End.")
	if packets := len(d.Radio.Texts(0x21)) + len(d.Radio.Texts(0x22)); done.Recipients != 2 || packets != 4 || len(d.Radio.Texts(0x23)) != 1 {
		t.Errorf("it went to %d in %d packets; outside the fence: %q", done.Recipients, packets, d.Radio.Texts(0x23))
	}
}

func TestAResponderWhoGoesOffDutyShowsSo(t *testing.T) {
	d := start(t)
	d.Name(consoletest.Medic, "Medic")
	d.Text(consoletest.Medic, "!offduty")
	d.Await("the medic to go off duty", func() bool { return !d.board().Responders[1].OnDuty })
	if !d.board().Responders[0].OnDuty {
		t.Error("the engine went off duty too")
	}
}

func TestABadRequestIsRefusedWithItsCause(t *testing.T) {
	d := start(t)
	d.act("incidents", board.Call{Kind: "ems"})
	d.act("incidents", board.Call{Kind: "ems"})
	d.act("incidents/2/close", nil)
	long := strings.Repeat("é", 301)
	for _, c := range []struct {
		path   string
		in     any
		status int
		says   string
	}{
		{"incidents/one/accept", nil, 400, "its number"},
		{"incidents/9/accept", nil, 404, "no incident #9"},
		{"incidents/2/accept", nil, 409, "no open incident #2"},
		{"incidents/1/accept", board.Acceptance{Responder: "nobody"}, 400, `no responder "nobody"`},
		{"incidents/1/assign", nil, 400, `no responder ""`},
		{"incidents/1/message", board.Message{Words: " \n"}, 400, "no text"},
		{"incidents/1/message", board.Message{Words: long}, 400, "602 bytes: shorten it to 600"},
		{"incidents/1/message", board.Message{Words: "hello"}, 409, "no radio"},
		{"incidents/1/restrict", nil, 409, "no radio"},
		{"incidents/1/close", board.Closing{Reason: long}, 400, "shorten"},
		{"incidents", board.Call{}, 400, "what kind"},
		{"incidents", board.Call{Kind: "dragon"}, 409, `no kind of emergency "dragon"`},
		{"incidents", board.Call{Kind: "ems", Name: long}, 400, "shorten it to 40"},
		{"incidents", board.Call{Kind: "ems", Place: &board.Place{Lat: 91, Lon: 1}}, 400, "not on the map"},
		{"incidents", board.Call{Kind: "ems", Place: &board.Place{Lat: 1, Lon: 1, Uncertainty: -1}}, 400, "uncertainty"},
		{"incidents", board.Call{Kind: "ems", Node: resident, Name: "Other"}, 400, "its own name"},
		{"restrictions/" + resident.String() + "/lift", nil, 409, "not locked out"},
		{"restrictions/birch/lift", nil, 400, "birch"},
		{"alerts", board.Alert{Fence: "south", Words: "hello"}, 400, `no fence "south"`},
		{"alerts", board.Alert{Fence: "north"}, 400, "no text"},
	} {
		var failure api.Failure
		if status := d.Call(access.Dispatcher, "POST", "/api/v1/"+c.path, c.in, &failure); status != c.status || !strings.Contains(failure.Message, c.says) {
			t.Errorf("%s with %.40v: got %d %q, want %d %q", c.path, c.in, status, failure.Message, c.status, c.says)
		}
	}
	if s := d.board(); len(s.Incidents) != 1 || s.Unaccepted != 1 {
		t.Errorf("the refusals left %+v", s.Incidents)
	}
}

func TestAViewerCannotActAndAResponderCannotLook(t *testing.T) {
	d := start(t)
	for _, route := range board.Routes(d.Gateway) {
		method, path, _ := strings.Cut(strings.NewReplacer("{id}", "1", "{node}", resident.String()).Replace(route.Pattern), " ")
		for _, role := range []access.Role{access.Viewer, access.Responder} {
			refused := d.Call(role, method, path, nil, nil) == http.StatusForbidden
			if want := role == access.Responder || method == "POST"; refused != want {
				t.Errorf("%s for a %s: refused is %v", route.Pattern, role, refused)
			}
		}
	}
}

// BenchmarkCards is most of the time for which a snapshot holds the engine's lock.
func BenchmarkCards(b *testing.B) {
	for _, open := range []int{10, 200} {
		b.Run(fmt.Sprint(open, " open"), func(b *testing.B) {
			d := start(b)
			for range open {
				d.act("incidents", board.Call{Kind: "sos", Words: "the roof has come down"})
			}
			for b.Loop() {
				d.Gateway.View(func(v report.View) { v.Cards(open) })
			}
		})
	}
}
