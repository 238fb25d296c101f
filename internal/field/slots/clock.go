package slots

import "time"

// remembered is how many beacons a clock goes by.
const remembered = 5

// A reading is what one beacon showed.
type reading struct {
	at    time.Duration // on the device's clock
	ahead time.Duration // the gateway's clock was at least this far ahead
}

// A clock follows the gateway's. Radios delay a beacon by an unknown time but never
// hasten it, so the reading that puts the gateway furthest ahead is the truest.
type clock struct {
	run      uint32
	readings []reading // oldest first
	ahead    time.Duration
}

func (c *clock) take(run uint32, r reading) {
	if run != c.run {
		c.run = run
		c.readings = nil
	}
	c.readings = append(c.readings, r)
	c.readings = c.readings[max(0, len(c.readings)-remembered):]
	c.ahead = r.ahead
	for _, old := range c.readings {
		c.ahead = max(c.ahead, old.ahead-(r.at-old.at)/drift)
	}
}

func (c *clock) isSet() bool { return len(c.readings) > 0 }

// goodTo reports whether the clock cannot have drifted by more than some error.
func (c *clock) goodTo(now, tolerance time.Duration) bool {
	return c.isSet() && (now-c.readings[len(c.readings)-1].at)/drift <= tolerance
}
