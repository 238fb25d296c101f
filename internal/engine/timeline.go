package engine

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A timeline carries gateway time on from where the last run left it.
type timeline struct {
	clock         hal.Clock
	offset        time.Duration // from the clock's uptime to gateway time
	outageUnknown bool
}

// resume counts as much of the outage as is certain, so that no timer fires
// early. Within one boot that is all of it. Across boots it is the difference of
// the wall clocks if both can be trusted, and otherwise the time since this boot.
func resume(clock hal.Clock, last store.Mark) *timeline {
	now, then := clock.Read(), last.Clock
	t := &timeline{clock: clock}
	outage := now.Uptime
	switch byWall := now.Wall.Sub(then.Wall); {
	case then.Boot == "":
		outage = 0 // the first run
	case now.Boot == then.Boot && now.Uptime >= then.Uptime:
		outage = now.Uptime - then.Uptime
	case now.Trusted && then.Trusted && byWall >= now.Uptime && byWall < 10*365*24*time.Hour:
		outage = byWall
	default:
		t.outageUnknown = true
	}
	t.offset = time.Duration(last.At) + outage - now.Uptime
	return t
}

func (t *timeline) read() (event.Tick, hal.Reading) {
	now := t.clock.Read()
	return event.Tick(now.Uptime + t.offset), now
}

func (t *timeline) now() event.Tick {
	at, _ := t.read()
	return at
}
