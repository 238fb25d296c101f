package airtime

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// Window is how long after the start of its minute a packet counts against the
// duty cycle: an hour, the minute itself, and two more for the firmware's retries.
const Window = time.Hour + 3*time.Minute

// Spent is what a radio transmitted in one minute.
type Spent struct {
	Minute event.Tick // its start
	Own    time.Duration
}

// Duty is a radio's standing against its duty cycle.
type Duty struct {
	Allowed time.Duration // in any hour; zero for no limit
	Largest time.Duration // Cost.Own of the largest packet, since a text may grow as it leaves
	Spent   []Spent       // oldest first
	// Measured is the radio's own count, which includes what it relays for others,
	// with what we have sent since. It holds while the Load does.
	Measured time.Duration
}

// Allowance is how long a radio may transmit in any hour, or zero for no limit.
func Allowance(rules *policy.Airtime, region string) time.Duration {
	limit := min(rules.DutyCycle, ShareOf(lora.DutyCycle(region)))
	if limit == policy.Whole {
		return 0
	}
	return limit.Of(time.Hour)
}

// ShareOf rounds a fraction from 0 to 1.
func ShareOf(fraction float64) policy.Share {
	if !(fraction > 0) {
		return 0
	}
	return (policy.Share(min(fraction, 1)*float64(2*policy.Whole)) + 1) / 2
}

// Used is how much of the allowance is taken.
func (d *Duty) Used() time.Duration { return max(d.counted(), d.Measured) }

func (d *Duty) counted() (sum time.Duration) {
	for _, spent := range d.Spent {
		sum += spent.Own
	}
	return sum
}

// A tier is how many quarters of the reserve a message must leave untouched. It
// follows from what the message is, so no policy can spend a first page's part.
type tier int

const tiers = 5

func tierOf(m *event.Message) tier {
	switch {
	case isFirstPage(m):
		return 0
	case isPage(m):
		return 1
	case m.Priority <= event.Triage:
		return 2
	}
	return 4
}

// dutyWait is how long until the duty cycle has room for a packet. One that is
// too large for it altogether goes after an hour of silence.
func (r *Radio) dutyWait(t tier) (wait time.Duration) {
	d := &r.Duty
	if d.Allowed == 0 {
		return 0
	}
	room := max(0, d.Allowed-r.Rules.Reserve.Of(d.Allowed)*time.Duration(t)/4-d.Largest)
	used := d.counted()
	for i := 0; used > room; i++ {
		used -= d.Spent[i].Own
		wait = d.Spent[i].Minute.Add(Window).Sub(r.Now)
	}
	if d.Measured > room {
		wait = max(wait, r.LoadFor)
	}
	return wait
}
