package logs

import (
	"errors"
	"math"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// jitter is how far back a line's time may be without a change of the clock:
// The Operator logs from several threads.
const jitter = time.Minute

// A gatewayClock makes gateway time out of a log's local times.
type gatewayClock struct {
	zone    *time.Location
	last    time.Time
	at      event.Tick
	setBack tally
}

// advance moves to a line's time, and returns it.
func (c *gatewayClock) advance(line int, ts string) (time.Time, error) {
	if ts == "" {
		return time.Time{}, errors.New(`it has no time ("ts")`)
	}
	s, ok := parseStamp(ts)
	if !ok || !s.hasDate() || !s.hasClock || s.needsOrder {
		return time.Time{}, errors.New("its time, " + quote(ts) + ", is not written like 2026-02-26T23:01:20")
	}
	now, again, err := s.instants(c.zone)
	if err != nil {
		return time.Time{}, err
	}
	if c.last.IsZero() {
		c.last = now
	}
	if c.last.Sub(now) > jitter {
		now = again // the hour may be coming round for the second time
	}
	switch passed := now.Sub(c.last); {
	case passed >= 0:
		c.last, c.at = now, c.at.Add(min(passed, math.MaxInt64-time.Duration(c.at)))
	case passed < -jitter:
		c.last = now
		c.setBack.add(line)
	}
	return now, nil
}
