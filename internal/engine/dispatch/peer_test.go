package dispatch_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func TestHelpIsComingOnlyOnceTheNeighboursResponderAccepts(t *testing.T) {
	c := newCounty(t)
	c.main.hear(hal.Position{Header: hal.Header{From: birchLane}, Fix: hal.Fix{Lat: 40.3, Lon: -74.7, Uncertainty: 10}})
	c.text(birchLane, c.main, "!flood water in the cellar")
	c.run(time.Minute)
	// Hopewell has no floods, and its route for the unknown would send this one back.
	c.wantTold(theirEngine, "#1 SOS | mutual aid | From: main #1 | GPS: 40.30000,-74.70000", "hopewell")
	c.wantTold(theirEngine, "flood water in the cellar", "hopewell")
	c.wantTold(birchLane, "Help is coming")
	c.wantOpen(1, 1, 1, 1)

	c.text(theirEngine, c.hopewell, "!ack")
	c.run(5 * time.Minute)
	c.wantTold(birchLane, "Engine 5 (hopewell) accepted call #1. Help is coming.", "main")
	c.wantTold(ourMedic, "DISPATCH")

	c.text(theirEngine, c.hopewell, "!close")
	c.run(10 * time.Second)
	c.wantTold(birchLane, "closed call #1", "main")
	c.wantOpen(0, 0, 0, 0)
}

func TestOurEscalationGoesOnWhileTheNeighbourIsPaged(t *testing.T) {
	c := newCounty(t)
	c.text(birchLane, c.main, "!flood")
	c.run(2*time.Minute + 5*time.Second)
	c.wantTold(ourMedic, "DISPATCH", "main")
	c.text(ourMedic, c.main, "!ack")
	c.run(10 * time.Second)
	c.wantTold(theirEngine, "medic (main)", "hopewell")
	if c.hopewell.open()[0].Waiting() {
		t.Error("the neighbour still pages for a call that is taken")
	}
}

func TestARouteToANeighbourWhoIsCutOffMovesOnWithinSeconds(t *testing.T) {
	c := newCounty(t)
	c.hopewell.cut = true
	c.text(birchLane, c.main, "!flood")
	c.run(8 * time.Second)
	c.wantTold(ourMedic, "DISPATCH", "main")

	c.connect(c.hopewell)
	c.run(5 * time.Second)
	c.wantTold(theirEngine, "mutual aid", "hopewell")
}

func TestANeighbourThatDeclinesClosesNothingOfOurs(t *testing.T) {
	c := newCounty(t)
	c.text(birchLane, c.main, "!flood")
	c.run(5 * time.Second)
	c.text(theirEngine, c.hopewell, "!close no crew")
	c.run(10 * time.Second)
	c.wantTold(ourMedic, "DISPATCH", "main")
	c.connect(c.hopewell)
	c.run(10 * time.Second)
	c.wantOpen(1, 1, 0, 1)
	c.wantTold(theirEngine, "DISPATCH", "hopewell")
}

func TestARequestThatArrivesLatePagesNobodyForAClosedCall(t *testing.T) {
	c := newCounty(t)
	c.text(birchLane, c.main, "!flood")
	late := c.transit[slices.IndexFunc(c.transit, func(l letter) bool { return l.to == "hopewell" })]
	c.hopewell.cut = true
	c.run(10 * time.Second)
	c.text(ourMedic, c.main, "!close")
	c.run(15 * time.Minute)

	c.connect(c.hopewell)
	c.deliver(late)
	c.run(time.Minute)
	c.wantTold(theirEngine, "")
	c.wantOpen(0, 0, 0, 0)
}

func TestTwinsThatHearOneCallPageOnceAndTakeEitherNumber(t *testing.T) {
	c := newCounty(t)
	c.shout(birchLane, "!fire barn", c.spare, c.main)
	c.run(20 * time.Second)
	c.wantTold(ourEngine, "#1 FIRE", "main")
	c.wantOpen(1, 1, 0, 1)

	c.text(ourEngine, c.spare, "!ack 1")
	c.run(10 * time.Minute)
	c.wantTold(birchLane, "accepted call #1. Help is coming.", "main")
	c.wantTold(ourEngine, "DISPATCH", "main")
	if i := slices.IndexFunc(c.texts, func(s spoken) bool { return s.by == c.spare && s.to != ourEngine }); i >= 0 {
		t.Errorf("the standby spoke out of turn: %+v", c.texts[i])
	}
	c.text(ourEngine, c.main, "!close 2")
	c.run(5 * time.Second)
	c.wantOpen(0, 0, 0, 0)
}

func TestAReportThatOutrunsTheRadioMakesNoSecondIncident(t *testing.T) {
	for _, first := range []string{"main", "spare"} {
		c := newCounty(t)
		packet := hal.Text{Header: hal.Header{From: birchLane, ID: 7}, Body: "!fire"}
		c.site(first).hear(packet)
		c.run(time.Second)
		c.main.hear(packet)
		c.spare.hear(packet)
		c.run(30 * time.Second)
		c.wantTold(ourEngine, "", "main")
		c.wantOpen(1, 1, 0, 1)
	}
}

func TestNeighboursThatHearOneCallShareItsAcceptance(t *testing.T) {
	c := newCounty(t)
	c.shout(birchLane, "!fire", c.main, c.hopewell)
	c.run(10 * time.Second)
	c.wantOpen(1, 1, 1, 1)
	c.text(ourEngine, c.main, "!ack")
	c.run(10 * time.Minute)
	c.wantTold(theirEngine, "DISPATCH", "hopewell")
}

func TestAStandbyPagesForWhatThePrimaryNeverHeard(t *testing.T) {
	c := newCounty(t)
	c.text(birchLane, c.spare, "!fire")
	c.run(netStep)
	c.wantTold(ourEngine, "#2 FIRE", "spare")

	c.shout(birchLane+1, "!ems", c.spare)
	c.run(4 * time.Second)
	c.wantTold(ourMedic, "DISPATCH")
	c.run(4 * time.Second)
	c.wantTold(ourMedic, "#4 EMS", "spare")

	c.text(ourMedic, c.main, "!ack 4")
	c.run(30 * time.Second)
	c.wantTold(birchLane+1, "accepted call #4", "spare")
	c.wantTold(ourMedic, "DISPATCH", "spare")
}

func TestAStandbyTakesOverAnOpenCallAndHandsItBack(t *testing.T) {
	c := newCounty(t)
	c.text(birchLane, c.main, "!fire")
	c.run(5 * time.Second)
	c.main.down = true
	c.run(20 * time.Second)
	c.wantTold(ourEngine, "#1 FIRE", "main")
	c.run(12 * time.Second)
	c.wantTold(ourEngine, "#1 FIRE", "main", "spare")

	c.shout(birchLane+1, "!ems", c.spare)
	c.run(4 * time.Second)
	c.wantTold(ourMedic, "EMS", "spare") // with no wait for a primary that is known to be gone
	c.text(ourEngine, c.spare, "!ack 1")
	c.revive(c.main)
	c.run(10 * time.Second)
	if inc := c.main.open()[0]; inc.Waiting() || inc.Twin.Quiet || !c.spare.open()[0].Twin.Quiet {
		t.Errorf("the primary has %+v", inc)
	}
	c.shout(birchLane+2, "!fire shed", c.main, c.spare)
	c.run(20 * time.Second)
	c.wantTold(ourEngine, "shed", "main")
}

func TestAStandbyTakesOverWhenThePrimaryLosesItsRadio(t *testing.T) {
	c := newCounty(t)
	c.text(birchLane, c.main, "!fire")
	c.run(5 * time.Second)
	c.main.hear(hal.Disconnected{Cause: "unplugged"})
	c.run(2 * time.Second)
	c.wantTold(ourEngine, "#1 FIRE", "main", "spare")
}

func TestAClosingInAPartitionDoesNotSwallowALaterCall(t *testing.T) {
	c := newCounty(t)
	c.spare.cut = true
	c.shout(birchLane, "!fire", c.main, c.spare)
	c.run(10 * time.Second)
	c.wantTold(ourEngine, "DISPATCH", "main", "spare")
	c.text(ourEngine, c.main, "!close 1")
	c.text(birchLane, c.spare, "!fire it has caught again")
	c.connect(c.spare)
	c.run(20 * time.Second)
	c.wantOpen(1, 1, 0, 1)

	c.text(ourEngine, c.main, "!close 2")
	c.run(5 * time.Second)
	c.wantOpen(0, 0, 0, 0)
}

func TestAPrimaryRestoredFromABackupLosesNoCall(t *testing.T) {
	c := newCounty(t)
	restore := c.backUp(c.main)
	c.text(birchLane, c.main, "!fire")
	c.run(5 * time.Second)
	restore()
	c.run(15 * time.Second)
	c.wantTold(ourEngine, "FIRE", "main", "spare")

	c.text(birchLane+1, c.main, "!ems")
	c.run(5 * time.Second)
	c.wantOpen(2, 2, 0, 2)
}

func TestTheCountySeesMaydaysAndPositionsButNoNames(t *testing.T) {
	c := newCounty(t)
	c.main.hear(hal.NodeInfo{Node: birchLane, LongName: "Ann at Birch Lane"})
	c.main.hear(hal.Position{Header: hal.Header{From: ourEngine}, Fix: hal.Fix{Lat: 40.2, Lon: -74.6}})
	c.text(birchLane, c.main, "!fire barn")
	c.text(birchLane, c.main, "my secret")
	c.main.step(event.Input{LAN: &event.LAN{Type: event.LANRaise, Room: "ops", Client: "walker"}})
	for _, l := range c.transit {
		if l.to != "spare" && (strings.Contains(string(l.body), "Ann") || strings.Contains(string(l.body), "secret")) {
			t.Errorf("%s was sent %s", l.to, l.body)
		}
	}
	c.run(70 * time.Second)
	seen := c.console.peers()
	if len(seen.Incidents) != 2 || !seen.Incidents[0].Mayday || seen.Incidents[1].Words != "barn" {
		t.Errorf("incidents = %+v", seen.Incidents)
	}
	if len(seen.Responders) != 1 || seen.Responders[0].Name != "Engine 22" || seen.Responders[0].Position.Lat != 40.2 {
		t.Errorf("responders = %+v", seen.Responders)
	}
}

func TestTwoStandbysBothPageAndRaiseAnAlarm(t *testing.T) {
	c := newCounty(t)
	c.main.apply(compile(t, lawrence+peerBlocks("spare=primary", "hopewell=neighbour")))
	c.run(time.Second)
	c.shout(birchLane, "!fire", c.main, c.spare)
	c.run(2 * time.Second)
	c.wantTold(ourEngine, "DISPATCH", "main", "spare")
	if alarms := slices.Collect(c.spare.state.Alarms()); len(alarms) != 1 || !strings.Contains(alarms[0].Detail, `role = "standby"`) {
		t.Errorf("alarms = %+v", alarms)
	}
}
