package hal

import (
	"cmp"
	"crypto/rand"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// SystemClock returns the machine's clock.
func SystemClock() Clock {
	return linuxClock{
		boot:   cmp.Or(readLine("/proc/sys/kernel/random/boot_id"), rand.Text()),
		hasRTC: rtcAgrees(),
	}
}

type linuxClock struct {
	boot   string
	hasRTC bool
}

func (c linuxClock) Read() Reading {
	var uptime unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_BOOTTIME, &uptime) // every kernel that Go supports has it
	return Reading{
		Wall:    time.Now().UTC(),
		Trusted: c.hasRTC || synchronised(),
		Uptime:  time.Duration(uptime.Nano()),
		Boot:    c.boot,
	}
}

// rtcAgrees is false for a hardware clock with no battery, which starts in 1970.
func rtcAgrees() bool {
	seconds, err := strconv.ParseInt(readLine("/sys/class/rtc/rtc0/since_epoch"), 10, 64)
	rtc := time.Unix(seconds, 0)
	return err == nil && rtc.Year() >= 2026 && time.Since(rtc).Abs() < time.Minute
}

func synchronised() bool {
	state, err := unix.Adjtimex(&unix.Timex{})
	return err == nil && state != unix.TIME_ERROR
}

func readLine(path string) string {
	text, _ := os.ReadFile(path) // empty means that the kernel does not say
	return strings.TrimSpace(string(text))
}
