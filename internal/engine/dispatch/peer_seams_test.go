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
