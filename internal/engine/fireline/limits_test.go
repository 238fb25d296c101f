package fireline_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func refusedDial(t *testing.T, url string) (status int) {
	t.Helper()
	_, response, err := websocket.Dial(t.Context(), url, nil) //nolint:bodyclose // Dial has closed it
	if err == nil || response == nil {
		t.Fatalf("dialling gave %v", err)
	}
	return response.StatusCode
}

func TestWhatIsTooLongIsRefusedButAnSOSIsCut(t *testing.T) {
	a := start(t).join("I1", "A")
	long := strings.Repeat("é", 5000)
	a.sendf(`{"type":"CHAT_SEND","msgId":"1","text":%q}`, long)
	a.expect(ack("1"), `{"type":"ERROR","msgId":"1","error":"CHAT_SEND text must be at most 2000 bytes: send it in parts"}`)
	a.sendf(`{"type":"BULK","msgId":"2","data":%q}`, long)
	a.until("ERROR", "at most 8192 bytes")
	a.sendf(`{"type":"SOS_CLEAR","msgId":%q}`, long[:130])
	a.until("ERROR", "at most 128 bytes")
	a.sendf(`{"type":"SOS_RAISE","msgId":"3","note":%q}`, long)
	if note := a.until("SOS_RAISE", "")["note"]; note != long[:500] {
		t.Errorf("note = %q", note)
	}
	a.send(strings.Repeat(" ", 64<<10+2))
	if err := a.expectEnd(); websocket.CloseStatus(err) != websocket.StatusMessageTooBig {
		t.Errorf("the socket ended with %v", err)
	}
}

func TestAFloodIsRefusedWithoutAnACKAndAnSOSStillPasses(t *testing.T) {
	a := start(t).join("I1", "A")
	for range 2000 {
		a.send(`{"type":"CHAT_SEND","msgId":"again","text":"again"}`)
	}
	a.send(`{"type":"SOS_RAISE","msgId":"sos"}`)
	counts := map[any]int{}
	for m := a.next(); m["msgId"] != "sos"; m = a.next() {
		counts[m["type"]]++
	}
	a.until("SOS_RAISE", "sos")
	if counts["ERROR"] == 0 || counts["ERROR"]+counts["ACK_MSG"] != 2000 {
		t.Errorf("the answers were %v", counts)
	}
}

func TestUnfitNamesAreRefused(t *testing.T) {
	n := start(t)
	n.Name(hal.VirtualNode("twin"), "A resident's radio")
	n.Text(consoletest.Resident, "!ping")
	n.AwaitText(consoletest.Resident, "PONG")
	first, second := collidingNames()
	n.join("I1", first)

	c := n.dial()
	for name, want := range map[string]string{
		"#gateway":              "cannot begin with #",
		"A\nB":                  "printable",
		"  A":                   "no space at either end",
		strings.Repeat("A", 65): "at most 64 bytes",
		"twin":                  "share a node number",
		second:                  "share a node number",
	} {
		c.hello("I1", name)
		if m := c.next(); !strings.Contains(fmt.Sprint(m["error"]), want) {
			t.Errorf("%q got %v", name, m)
		}
	}
}

func collidingNames() (string, string) {
	seen := map[hal.NodeID]string{}
	for i := 0; ; i++ {
		name := fmt.Sprint("R-", i)
		if other, ok := seen[hal.VirtualNode(name)]; ok {
			return other, name
		}
		seen[hal.VirtualNode(name)] = name
	}
}

func TestRoomsAndSocketsAreBounded(t *testing.T) {
	n := start(t)
	var clients []*client
	for i := range 200 {
		clients = append(clients, n.dial())
		clients[i].hello(fmt.Sprint("I", i), fmt.Sprint("R-", i))
	}
	for _, c := range clients {
		c.until("INCIDENT_SNAPSHOT", "")
	}
	late := n.dial()
	late.hello("one more", "A")
	late.until("ERROR", "200 incidents")
	late.join("I0", "A")

	for range 8 {
		n.join("I1", "A")
	}
	_ = late.expectEnd()

	n.hub.Crowd(2000)
	if status := refusedDial(t, n.URL); status != http.StatusServiceUnavailable {
		t.Errorf("past the limit, status %d", status)
	}
}

func TestANameWithAnAccountNeedsItsTokenEvenInOpenMode(t *testing.T) {
	hub := fireline.New(nil)
	var reserveAll atomic.Bool
	hub.Reserved = func(name string) bool { return name == "responder" || reserveAll.Load() }
	n := startWith(t, hub, consoletest.Options{LAN: hub, OpenLAN: true})
	dial(t, n.URL+"/?token="+n.Token(access.Responder), nil).join("I1", "responder")

	hub.SetPulse(500*time.Millisecond, patience)
	c := n.dial()
	c.hello("I1", "responder")
	c.expect(`{"type":"ERROR","error":"responder has an account: connect with its token, or choose another responderId"}`)
	c.join("I1", "medic")
	reserveAll.Store(true)
	_ = c.expectEnd()
}

func TestASocketThatNeverJoinsIsClosed(t *testing.T) {
	hub := fireline.New(nil)
	hub.SetPulse(500*time.Millisecond, patience)
	n := startWith(t, hub, consoletest.Options{LAN: hub, OpenLAN: true})
	_ = n.dial().expectEnd()
}
