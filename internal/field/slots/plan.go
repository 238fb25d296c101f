// Package slots shares a channel among field devices by time. It holds the plan
// that the gateway announces, and a device's answer to "when may I send?". It is
// pure: times and randomness are passed in. Stock nodes obey none of it.
package slots

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// What radios and clocks do, which no policy can change.
const (
	// Firmware waits a random number of its own slots before it sends, and listens
	// meanwhile. That is under 16 while the channel is under 40% busy, as is a
	// router's wait before it relays.
	contentionSlots = 15
	// urgentFrame is the bytes that the tail of a slot has room for.
	urgentFrame = 96
	// beaconFrame is the size of a signed beacon with a few borrowers.
	beaconFrame = 140
	// drift is how long two cheap crystals take to move apart by one unit: 100 ppm.
	drift = 10_000
)

// Limits on a plan.
const (
	MaxListed    = 48 // borrowers, or silent seats, in one beacon
	MaxKeepEvery = 16
	MaxLendEvery = 16
)

// Rules are the policy's tdma block. policies/defaults/tdma.hcl explains each.
type Rules struct {
	Enabled     bool
	Slots       int
	Slot        time.Duration
	Guard       time.Duration
	SharedEvery int
	Relays      int
	IdlePercent int
	KeepEvery   int
	LendEvery   int
	PauseAt     int // incidents; 0 is never

	BeaconEvery       int // slots
	LendFor           int // slots
	BeaconDutyPercent int
}

// A Plan says whose each slot is. Slot n begins at n*Slot on the gateway's clock.
type Plan struct {
	Slot  time.Duration `json:"slot_ns"`
	Guard time.Duration `json:"guard_ns"` // from a slot's start to its holder's packet
	Tail  time.Duration `json:"tail_ns"`  // from a slot's start to where a critical packet may go

	SharedEvery int `json:"shared_every"`
	Places      int `json:"places"` // device slots in one lap, in which each seat has one
	Seats       int `json:"seats"`
	KeepEvery   int `json:"keep_every"` // a seat keeps its slot in one lap of so many

	// Idle slots go to the Borrowers, or with none to every seat, before slot Until.
	Borrowers []int `json:"borrowers,omitempty"`
	Until     int64 `json:"until"`
	// Slots are lent in runs of LendEvery. A borrower that needs relays sends only in
	// the first, and leaves them the rest.
	LendEvery int `json:"lend_every"`

	// The Silent seats were not heard in a turn of theirs from slot Since on. They
	// have every second idle slot, to try again.
	Silent []int `json:"silent,omitempty"`
	Since  int64 `json:"since,omitempty"`
}

// Fit makes the plan for some seats on a modem. A slot grows until it holds the
// largest frame and an urgent one, and a lap takes as many cycles as the seats need.
func (r Rules) Fit(modem lora.Modem, region string, seats int) Plan {
	p := Plan{Slot: r.Slot, Guard: r.Guard, SharedEvery: r.SharedEvery, Seats: seats, KeepEvery: 1, LendEvery: 1}
	p.size(modem, r.Relays)
	// The guard must outlast the drift between two beacons.
	between := time.Duration(r.BeaconGap(p, modem, region, r.BeaconEvery)) * p.Slot
	p.Guard = max(p.Guard, roundUp(between/drift, time.Millisecond))
	p.size(modem, r.Relays)

	perCycle := r.Slots / r.SharedEvery * (r.SharedEvery - 2)
	needed := max(1, ceilDiv(100*seats, 100-r.IdlePercent))
	p.Places = ceilDiv(needed, perCycle) * perCycle
	return p
}

func (p *Plan) size(modem lora.Modem, relays int) {
	const step = 50 * time.Millisecond
	leg := contentionSlots*modem.Slot() + modem.Airtime(lora.MaxFrame)
	p.Tail = roundUp(p.Guard+time.Duration(relays+1)*leg, time.Millisecond)
	p.Slot = max(p.Slot, roundUp(p.Tail+modem.Airtime(urgentFrame)+p.Guard, step))
}

// BeaconGap is the slots between beacons: those wanted, or more if beacons would
// take over their part of the region's duty cycle.
func (r Rules) BeaconGap(p Plan, modem lora.Modem, region string, wanted int) int {
	perMille := time.Duration(1000 * lora.DutyCycle(region))
	least := modem.Airtime(beaconFrame) * 1000 * 100 / (perMille * time.Duration(r.BeaconDutyPercent))
	return max(wanted, int(ceilDiv(least, p.Slot)))
}

// Lap is how long until a seat's own slot comes round again.
func (p Plan) Lap() time.Duration {
	return time.Duration(p.KeepEvery*p.Places*p.SharedEvery) * p.Slot / time.Duration(p.SharedEvery-2)
}

// Crowded reports whether most device slots are owned, so that few are left to lend.
func (p Plan) Crowded() bool { return 2*p.Seats > p.Places }

func ceilDiv[N ~int | ~int64](a, b N) N { return (a + b - 1) / b }

func roundUp(d, step time.Duration) time.Duration { return (d + step - 1).Truncate(step) }
