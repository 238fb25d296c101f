package doctor

import "time"

// clockSlack is how far two clocks may differ before one of them counts as wrong.
const clockSlack = 5 * time.Minute

// earliestYear is one in which Tocsin existed.
const earliestYear = 2026

func (e *exam) checkClock() []Finding {
	const remedy = "Set it with `sudo timedatectl set-time`, and fit a hardware clock with a battery or give the machine a time server"
	now := e.clock.Wall
	reads := now.UTC().Format("2006-01-02 15:04 UTC")
	var f Finding
	switch behind := e.disk.lastWritten.Sub(now); {
	case now.Year() < earliestYear:
		f = Clock.fault("The clock reads %s, which cannot be right. Shifts, routes by the hour and the log's times are all wrong", reads).mend(remedy)
	case behind > clockSlack:
		f = Clock.fault("The clock reads %s, which is %s before the store was last written", reads, spoken(behind)).mend(remedy)
	case !e.clock.Trusted:
		f = Clock.warn("The clock reads %s, and neither a hardware clock nor a time server vouches for it. It will be wrong after a power cut", reads).mend(remedy)
	default:
		f = Clock.ok("The clock reads %s, from a hardware clock or a time server", reads)
	}
	return []Finding{f}
}
