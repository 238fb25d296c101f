package hal

import "time"

// A Clock tells the time, and how far to believe it.
type Clock interface {
	Read() Reading
}

// A Reading is one look at a Clock.
type Reading struct {
	// Wall may jump either way: a Raspberry Pi has no battery for its clock.
	Wall time.Time `json:"wall"`
	// Trusted is set when a hardware clock or a time server stands behind Wall.
	Trusted bool `json:"trusted,omitempty"`
	// Uptime never jumps, and can be compared among readings with the same Boot.
	Uptime time.Duration `json:"uptime_ns"`
	Boot   string        `json:"boot"`
}
