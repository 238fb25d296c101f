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

// resume counts as much of the outage as is certain, so that no timer fires early.
func resume(clock hal.Clock, last store.Mark) *timeline {
	now := clock.Read()
	outage, known := elapsed(last.Clock, now)
	return &timeline{clock: clock, offset: time.Duration(last.At) + outage - now.Uptime, outageUnknown: !known}
}

// elapsed is as much of the time between two readings as is certain. Within one
// boot that is all of it. Across boots it is the difference of the wall clocks if
// both can be trusted, and otherwise the time since this boot.
func elapsed(then, now hal.Reading) (atLeast time.Duration, exact bool) {
	switch byWall := now.Wall.Sub(then.Wall); {
	case then.Boot == "":
		return 0, true // the first run
	case now.Boot == then.Boot && now.Uptime >= then.Uptime:
		return now.Uptime - then.Uptime, true
	case now.Trusted && then.Trusted && byWall >= now.Uptime && byWall < 10*365*24*time.Hour:
		return byWall, true
	}
	return now.Uptime, false
}

func (t *timeline) read() (event.Tick, hal.Reading) {
	now := t.clock.Read()
	return event.Tick(now.Uptime + t.offset), now
}

func (t *timeline) now() event.Tick {
	at, _ := t.read()
	return at
}
