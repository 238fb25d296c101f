package fireline_test

// Each test here is for a fault of Fireline's own server that this one must not share.

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
)

func TestAPositionStaysInItsRoom(t *testing.T) {
	n := start(t)
	n.join("I1", "A").deliver(`{"type":"LOCATION_UPDATE","msgId":"1","lat":1,"lng":2}`)
	same(t, n.join("I2", "A").snapshot, `{"type":"INCIDENT_SNAPSHOT","incidentId":"I2","responders":["A"],"locations":{},"sos":{}}`)
}

func TestANameIsPresentOnceUntilItsLastSocketCloses(t *testing.T) {
	n := start(t)
	old, b := n.pair()
	fresh := n.join("I1", "A")
	same(t, fresh.snapshot, `{"type":"INCIDENT_SNAPSHOT","incidentId":"I1","responders":["A","B"],"locations":{},"sos":{}}`)
	old.close()
	n.Await("the old socket to end", func() bool { return n.hub.Sockets() == 2 })
	b.expectNothing()
	fresh.close()
	b.expect(`{"type":"PRESENCE_LEAVE","incidentId":"I1","responderId":"A"}`)
}

func TestASecondHelloLeavesTheFirstRoom(t *testing.T) {
	a, b := start(t).pair()
	a.join("I1", "A") // the same room again is no leaving
	a.join("I2", "A")
	b.expect(`{"type":"PRESENCE_LEAVE","incidentId":"I1","responderId":"A"}`)
	b.expectNothing()
	a.expectNothing()
}

func TestARejectionNamesItsMessage(t *testing.T) {
	c := start(t).dial()
	c.send(`{"type":"SOS_RAISE","msgId":"early"}`) // not acknowledged, so that it is sent again
	c.expect(`{"type":"ERROR","msgId":"early","error":"Must send CLIENT_HELLO before other messages"}`)
	c.join("I1", "A")
	c.send(`{"type":"LOCATION_UPDATE","msgId":"bad"}`)
	c.expect(ack("bad"), `{"type":"ERROR","msgId":"bad","error":"Invalid lat/lng"}`)
}

func TestSomeoneWhoRaisesAnSOSAndDropsOffStaysOnTheMap(t *testing.T) {
	n := start(t)
	a, b := n.pair()
	a.deliver(`{"type":"LOCATION_UPDATE","msgId":"1","lat":1,"lng":2}`)
	a.deliver(`{"type":"SOS_RAISE","msgId":"2"}`)
	a.close()
	b.until("PRESENCE_LEAVE", "responderId:A")
	b.expect(`{"type":"LOCATION_UPDATE","incidentId":"I1","responderId":"A","lat":1,"lng":2}`)
	same(t, n.join("I1", "C").snapshot,
		`{"type":"INCIDENT_SNAPSHOT","incidentId":"I1","responders":["B","C"],"locations":{"A":{"lat":1,"lng":2}},"sos":{"A":{}}}`)
}

func TestTheServersOwnTypesAreNotRelayed(t *testing.T) {
	a, b := start(t).pair()
	for _, name := range []string{"ACK", "ACK_MSG", "ERROR", "INCIDENT_SNAPSHOT", "PRESENCE_JOIN", "PRESENCE_LEAVE"} {
		a.sendf(`{"type":%q,"msgId":%[1]q,"responderId":"B"}`, name)
		a.expect(ack(name), fmt.Sprintf(`{"type":"ERROR","msgId":%q,"error":"Only the server sends %[1]s"}`, name))
	}
	b.expectNothing()
}

func TestATokenClaimsOnlyItsOwnName(t *testing.T) {
	hub := fireline.New(nil)
	n := startWith(t, hub, consoletest.Options{LAN: hub})
	token := n.Token(access.Responder)
	inHeader := &websocket.DialOptions{HTTPHeader: http.Header{"Authorization": {"Bearer " + token}}}
	for _, c := range []*client{dial(t, n.URL+"/?token="+token, nil), dial(t, n.URL, inHeader)} {
		c.hello("I1", "medic")
		c.expect(`{"type":"ERROR","error":"You are signed in as responder: give that as the responderId"}`)
		c.join("I1", "responder")
	}
	if status := refusedDial(t, n.URL); status != http.StatusUnauthorized {
		t.Errorf("with no token, status %d", status)
	}
}

// That an SOS outlasts a restart is in restart_test.go.
func TestClosingItsIncidentClearsALostRespondersSOS(t *testing.T) {
	n := start(t)
	a, b := n.pair()
	a.deliver(`{"type":"SOS_RAISE","msgId":"1"}`)
	a.close()
	b.until("PRESENCE_LEAVE", "responderId:A")
	if _, err := n.Gateway.Order(event.Order{Verb: event.OrderClose, By: "dispatcher", Incident: 1}); err != nil {
		t.Fatal(err)
	}
	b.expect(`{"type":"SOS_CLEAR","incidentId":"I1","responderId":"A"}`)
	same(t, n.join("I1", "C").snapshot, `{"type":"INCIDENT_SNAPSHOT","incidentId":"I1","responders":["B","C"],"locations":{},"sos":{}}`)
}

func TestAPhoneThatAnswersNoPingGoesOffline(t *testing.T) {
	n := start(t)
	watcher := n.join("I1", "B")
	n.hub.SetPulse(500*time.Millisecond, 500*time.Millisecond)
	n.dial().hello("I1", "A")
	watcher.until("PRESENCE_LEAVE", "responderId:A")
}

func TestAClientThatNeverReadsIsDroppedAndHoldsUpNobody(t *testing.T) {
	n := start(t)
	n.hub.SetPulse(time.Hour, time.Hour)
	n.join("I1", "deaf")
	filler := strings.Repeat("x", 8000)
	for round := 0; n.hub.Sockets() > 0; round++ {
		if round == 100 {
			t.Fatal("80 MB are waiting for it")
		}
		talker := n.join("I1", "talker") // each socket has a new allowance
		for i := range 100 {
			talker.sendf(`{"type":"BULK","msgId":"%d/%d","data":%q}`, round, i, filler)
		}
		for range 100 {
			talker.until("BULK", "")
		}
		talker.close()
		n.Await("the talker to go", func() bool { return n.hub.Sockets() <= 1 })
	}
}

func TestAQueuedPositionKeepsItsAgeAndReplacesNoNewerOne(t *testing.T) {
	n := start(t)
	a := n.join("I1", "A")
	a.send(`{"type":"LOCATION_UPDATE","msgId":"1","lat":1,"lng":1,"ageMs":600000}`)
	broadcast := a.until("LOCATION_UPDATE", "")
	a.send(`{"type":"LOCATION_UPDATE","msgId":"2","lat":2,"lng":2,"ageMs":1200000}`)
	a.expect(ack("2"))
	a.expectNothing()

	kept := n.join("I1", "B").snapshot["locations"].(message)["A"].(message)
	if age(broadcast) < 10*time.Minute || kept["at"] != broadcast["at"] || kept["lat"] != 1.0 {
		t.Errorf("broadcast %v, and kept %v", broadcast, kept)
	}
}

func TestNoMarkupReachesADashboard(t *testing.T) {
	n := start(t)
	a := n.join("DISPATCH", "A")
	n.Name(consoletest.Resident, "<i>Birch")
	n.Text(consoletest.Resident, "!fire <b>barn")
	same(t, a.until("SOS_RAISE", ""), `{"type":"SOS_RAISE","incidentId":"DISPATCH","responderId":"#1 ‹i›Birch","note":"FIRE: ‹b›barn"}`)
	a.send(`{"type":"CHAT_SEND","msgId":"1","text":"<img src=x>"}`)
	a.until("CHAT_SEND", "‹img src=x›")
	a.deliver(`{"type":"SOS_RAISE","msgId":"2","note":"<hr>"}`)
	same(t, n.join("DISPATCH", "B").snapshot, `{"type":"INCIDENT_SNAPSHOT","incidentId":"DISPATCH","responders":["A","B"],
		"locations":{},"sos":{"A":{"note":"‹hr›"},"#1 ‹i›Birch":{"note":"FIRE: ‹b›barn"}}}`)

	c := n.dial()
	for _, seat := range [][2]string{{"I1", "<b>"}, {"<b>", "C"}} {
		c.hello(seat[0], seat[1])
		c.until("ERROR", "no angle bracket")
	}
}
