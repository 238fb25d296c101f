//go:build !linux

package hal

import (
	"crypto/rand"
	"time"
)

// SystemClock returns the machine's clock. Away from Linux the machine is taken
// for a desktop with a clock battery, and each process for a boot of its own.
func SystemClock() Clock { return processClock{start: time.Now(), boot: rand.Text()} }

type processClock struct {
	start time.Time
	boot  string
}

func (c processClock) Read() Reading {
	return Reading{Wall: time.Now().UTC(), Trusted: true, Uptime: time.Since(c.start), Boot: c.boot}
}
