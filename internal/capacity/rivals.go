package capacity

import (
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A method is how devices choose when to send.
type method int

const (
	assignedSlots   method = iota // Tocsin's
	assignedAndIdle               // the same, with the reports that have photos left out
	hashedSlots
	noSlots
)

// unslotted is the first baseline: send at once, and leave the rest to the radio's
// listen-before-talk. It has Tocsin's back-off and pacing of bulk data, and is
// simply told how many relays it needs.
type unslotted struct {
	*slots.Schedule // which never hears a beacon
	relays, most    int
}

func (u *unslotted) HopLimit(p slots.Priority, tries int) int {
	return min(u.most, u.relays+slots.ExtraHops(p, tries))
}

// hashed is the second baseline, as SIMS describes it: each device has slot
// hash(id) of the cycle, critical traffic takes the next slot, high and bulk
// traffic have a second one, and each packet has 50 ms of jitter either way. Its
// clocks are perfect and cost no beacons.
type hashed struct {
	*unslotted
	slot, cycle time.Duration
	own         time.Duration // its slot's start within the cycle
	random      *rand.Rand
	jitter      time.Duration
	next        time.Duration                     // the true time before which no slot may begin
	trueTime    func(time.Duration) time.Duration // of a time on the device's clock
}

func (h *hashed) Wait(now time.Duration, p slots.Priority) time.Duration {
	const lateness = 20 * time.Millisecond
	period := h.cycle
	switch p {
	case slots.Critical:
		period = h.slot
	case slots.High, slots.Bulk:
		period = (h.cycle / 2).Truncate(h.slot)
	}
	at := h.trueTime(now)
	from := max(at-h.jitter-lateness, h.next)
	start := from + ((h.own-from)%period+period)%period
	return max(0, start+h.jitter-at)
}

func (h *hashed) Sent(now time.Duration, _ slots.Priority, _ int) {
	h.next = h.trueTime(now) + time.Millisecond
	h.jitter = time.Duration(h.random.Int64N(int64(100 * time.Millisecond)))
}

// access gives a device its way to the channel.
func (k *kit) access(m method, relays int, random *rand.Rand) slots.Access {
	schedule := slots.NewSchedule(k.node.ID, random)
	plain := &unslotted{Schedule: schedule, relays: relays, most: k.scenario.HopLimit}
	switch m {
	case noSlots:
		return plain
	case hashedSlots:
		// The simulator's own ids count up, and would hash alike in every seed.
		serial := hal.NodeID(random.Uint32())
		rules := k.policy.TDMA
		slot := rules.Fit(k.Modem(), k.scenario.Region, 1).Slot
		return &hashed{
			unslotted: plain, slot: slot, cycle: slot * time.Duration(rules.Slots),
			own: slot * time.Duration(slots.Hash(serial, 0, rules.Slots)), random: random, trueTime: k.trueTime,
		}
	}
	return schedule
}
