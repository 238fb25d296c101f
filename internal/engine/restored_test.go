package engine

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func TestStandingDownAfterARestoreSendsNothingStale(t *testing.T) {
	t.Parallel()
	for _, standDown := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			s := newKeptSite(t, "")
			s.start()
			s.air.events <- hal.Disconnected{Cause: "unplugged"}
			s.say(resident, "!fire long ago")
			s.say(0x12, "!911")
			s.must(s.stop())
			s.pass(30 * day)
			g, err := Inspect(s.folder, true)
			s.must(err)
			s.must(g.Restored(event.Recovered{By: "chief", StandDown: standDown, LastIncident: 40}))
			s.must(g.Close())

			s.start()
			if s.pass(10 * time.Minute); standDown != (len(s.heard) == 0) {
				t.Errorf("standing down: %v. The texts:\n%s", standDown, strings.Join(s.heard, "\n"))
			}
			s.say(0x13, "!ems now")
			if standDown {
				s.expectIncidents(false, 41)
			} else {
				s.expectIncidents(false, 1, 41, 42) // the menu's silence is a call too
			}
			s.prove()
		})
	}
}
