package dispatch_test

import (
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func TestStandingDownAnOldBackupClosesNoCallAtTheStandby(t *testing.T) {
	c := newCounty(t)
	c.text(birchLane, c.main, "!fire")
	c.run(5 * time.Second)
	c.main.down = true
	c.run(2 * time.Hour)

	// As the restore does: no restart comes between these two.
	var err error
	if c.main.state, err = dispatch.Load(c.main.rows); err != nil {
		t.Fatal(err)
	}
	c.main.cut = true
	c.main.step(event.Input{Upkeep: &event.Upkeep{Recovered: &event.Recovered{From: event.FromBackup, By: "chief", StandDown: true}}})
	c.main.step(event.Input{Start: &event.Start{}})
	c.revive(c.main)
	c.run(time.Minute)
	c.wantTold(birchLane, "closed")
	c.wantOpen(1, 1, 0, 1)

	c.text(ourEngine, c.spare, "!ack")
	c.text(ourEngine, c.spare, "!close")
	c.run(time.Minute)
	c.wantOpen(0, 0, 0, 0)
}

// watchesThreats gives a site a plugin, and a trigger that pages the medic for any threat.
func watchesThreats(s *site, twin string) *fusing {
	const trigger = `
plugin "fusion" {}
trigger "any" {
  on   = "threat"
  page = [responder.medic]
}
`
	s.apply(compile(s.t, lawrence+trigger+peerBlocks(twin, "hopewell=neighbour", "console=county")))
	s.step(fusionRuns)
	return &fusing{rig: s.rig}
}

func TestAStandbyKeepsItsOwnThreatApartFromThePrimarys(t *testing.T) {
	c := newCounty(t)
	main, spare := watchesThreats(c.main, "spare=standby"), watchesThreats(c.spare, "main=primary")
	main.observe("cam", smoke("barn"))
	main.lumpAll()
	c.run(5 * time.Second)
	same(t, "the standby's evidence, once it has the primary's page", spare.held(), nil)

	spare.observe("cam", smoke("mill"))
	elsewhere := redFire("cam/mill")
	elsewhere.Position.Lat = 40.1
	spare.answer(elsewhere)
	c.run(10 * time.Second)
	c.wantTold(ourMedic, "40.10", "spare")
	if got := len(c.main.open()); got != 2 {
		t.Errorf("two fires 11 km apart make %d incidents\n%s", got, c.transcript())
	}
}
