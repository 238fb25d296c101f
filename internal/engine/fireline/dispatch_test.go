package fireline_test

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func TestACallByRadioShowsInThePolicysRoomUntilItIsClosed(t *testing.T) {
	n := start(t)
	command, elsewhere := n.join("DISPATCH", "COMMAND"), n.join("I1", "A")
	n.Name(consoletest.Resident, "Birch")
	n.Place(consoletest.Resident, 40.3, -74.7)
	n.Text(consoletest.Resident, "!fire barn")
	command.expect(
		`{"type":"LOCATION_UPDATE","incidentId":"DISPATCH","responderId":"#1 Birch","lat":40.3,"lng":-74.7,"accuracy":10}`,
		`{"type":"SOS_RAISE","incidentId":"DISPATCH","responderId":"#1 Birch","note":"FIRE: barn"}`,
	)
	n.Place(consoletest.Resident, 40.4, -74.7)
	command.expect(`{"type":"LOCATION_UPDATE","incidentId":"DISPATCH","responderId":"#1 Birch","lat":40.4,"lng":-74.7,"accuracy":10}`)
	n.Text(consoletest.Engine, "!close 1")
	command.expect(
		`{"type":"SOS_CLEAR","incidentId":"DISPATCH","responderId":"#1 Birch"}`,
		`{"type":"PRESENCE_LEAVE","incidentId":"DISPATCH","responderId":"#1 Birch"}`,
	)
	elsewhere.expectNothing()
}

func TestAResponderIsPagedOnBothAndAcceptsFromEither(t *testing.T) {
	for side, accept := range map[string]func(*network, *client){
		"network": func(_ *network, c *client) { c.send(`{"type":"CHAT_SEND","msgId":"1","text":"!ack 1"}`) },
		"radio":   func(n *network, _ *client) { n.Text(consoletest.Medic, "!ack 1") },
	} {
		t.Run(side, func(t *testing.T) {
			n := start(t)
			medic, bystander := n.join("I1", "medic"), n.join("I1", "B")
			n.Text(consoletest.Resident, "!ems fell")
			n.AwaitText(consoletest.Medic, "[DISPATCH] #1 EMS")
			if page := medic.until("CHAT_SEND", "[DISPATCH] #1 EMS"); page["from"] != fireline.GatewayName {
				t.Errorf("page = %v", page)
			}
			accept(n, medic)
			n.AwaitText(consoletest.Resident, "Medic 7 accepted call #1")
			medic.until("CHAT_SEND", "#1 EMS is yours")
			bystander.expectNothing()
		})
	}
}

func TestAPageIsDeliveredOnlyOnceTheClientHasReadIt(t *testing.T) {
	hub := fireline.New(nil)
	const town = `town "Testville" { timezone = "UTC" }
responder "chief" {
  user  = "chief"
  roles = ["fire", "ems", "police"]
}`
	n := startWith(t, hub, consoletest.Options{LAN: hub, OpenLAN: true, Policy: town})
	page := func() (page report.Page) {
		if incidents, _ := n.Gateway.Incidents(t.Context(), false); len(incidents) > 0 {
			page = incidents[0].Pages[0]
		}
		return page
	}
	n.Text(consoletest.Resident, "!fire barn")
	n.Await("the page to fail", func() bool { return strings.Contains(page().Failure, "not connected") })

	chief := n.join("I1", "chief")
	n.Await("the page to be sent", func() bool { return page().State != "queued" })
	n.join("I2", "B").expectNothing()
	if state := page().State; state != "sent" {
		t.Fatalf("before it was read, the page was %s", state)
	}
	chief.until("CHAT_SEND", "[DISPATCH] #1 FIRE")
	go func() { _, _, _ = chief.conn.Read(t.Context()) }() // which answers the ping
	n.Await("the page to be delivered", func() bool { return page().State == "delivered" })
}

func TestATriggerWatchesAClientThatItNames(t *testing.T) {
	hub := fireline.New(nil)
	n := startWith(t, hub, consoletest.Options{LAN: hub, OpenLAN: true, Policy: consoletest.Policy + `
trigger "buddies" {
  on       = "apart"
  nodes    = ["user:A", "user:B"]
  distance = "200m"
  send {
    to   = [responder.medic]
    text = "A and B are apart"
  }
}`})
	a, b := n.pair()
	a.deliver(`{"type":"LOCATION_UPDATE","msgId":"1","lat":40.3,"lng":-74.7,"accuracy":8}`)
	b.deliver(`{"type":"LOCATION_UPDATE","msgId":"2","lat":40.4,"lng":-74.7,"accuracy":8}`)
	n.AwaitText(consoletest.Medic, "A and B are apart")
}

// A flakyDisk hides the gateway's saves from the hub while it is failing.
type flakyDisk struct {
	*fireline.Hub
	failing atomic.Bool
	saved   uint64
}

func (d *flakyDisk) Committed(c engine.Commit) {
	if !d.failing.Load() {
		d.saved = c.Saved
	}
	c.Saved = d.saved
	d.Hub.Committed(c)
}

func TestWhileTheDiskFailsAnSOSGoesOutAndIsNotAcknowledged(t *testing.T) {
	disk := &flakyDisk{Hub: fireline.New(nil)}
	n := startWith(t, disk.Hub, consoletest.Options{LAN: disk, OpenLAN: true})
	a, b := n.pair()
	disk.failing.Store(true)
	const sos = `{"type":"SOS_RAISE","msgId":"sos"}`
	a.send(sos)
	a.send(sos)
	a.send(`{"type":"CHAT_SEND","msgId":"last","text":"last"}`)
	b.expect(
		`{"type":"SOS_RAISE","msgId":"sos","incidentId":"I1","responderId":"A"}`,
		`{"type":"CHAT_SEND","msgId":"last","incidentId":"I1","from":"A","text":"last"}`,
	)
	for m := a.next(); m["msgId"] != "last" || m["type"] == "ACK_MSG"; m = a.next() {
		if m["type"] == "ACK_MSG" {
			t.Fatalf("%v, with nothing saved", m)
		}
	}
	disk.failing.Store(false)
	n.Radio.Report(hal.Battery{Header: n.Radio.Header(consoletest.Resident), Percent: 80})
	a.until("ACK_MSG", "sos")
}

// Whoever joins in the thick of it sees each position either in the snapshot or
// as a broadcast, and in order.
func TestBroadcastsTakeUpExactlyWhereTheSnapshotEnds(t *testing.T) {
	n := start(t)
	walker := n.join("I1", "walker")
	walker.deliver(`{"type":"LOCATION_UPDATE","msgId":"0","lat":0,"lng":0}`)
	const steps = 150
	var joiners []*client
	for i := 1; i <= steps; i++ {
		walker.sendf(`{"type":"LOCATION_UPDATE","msgId":"%d","lat":0,"lng":%[1]d}`, i)
		if i%10 == 0 {
			c := n.dial()
			c.hello("I1", fmt.Sprint("R-", i))
			joiners = append(joiners, c)
		}
		if i%30 == 5 {
			walker.until("ACK_MSG", fmt.Sprint("msgId:", i, " "))
		}
	}
	for _, c := range joiners {
		last := c.until("INCIDENT_SNAPSHOT", "")["locations"].(message)["walker"].(message)["lng"].(float64)
		for ; last < steps; last++ {
			if got := c.until("LOCATION_UPDATE", "")["lng"]; got != last+1 {
				t.Fatalf("after %v came %v", last, got)
			}
		}
	}
}
