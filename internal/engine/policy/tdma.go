package policy

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/slots"
)

// TDMA says how field devices share the channel. Its fields are explained in
// policies/defaults/tdma.hcl.
type TDMA = slots.Rules

func (c *compiler) tdma(b *body) {
	t := &c.policy.TDMA
	set(b, "enabled", &t.Enabled, boolean)
	set(b, "slots", &t.Slots, count(20, 2000))
	set(b, "slot", &t.Slot, durationFrom(100*time.Millisecond, time.Minute))
	set(b, "guard", &t.Guard, durationFrom(5*time.Millisecond, 5*time.Second))
	set(b, "shared_every", &t.SharedEvery, count(3, 20))
	set(b, "relays", &t.Relays, count(0, 7))
	set(b, "idle_percent", &t.IdlePercent, count(0, 90))
	set(b, "keep_every", &t.KeepEvery, count(1, slots.MaxKeepEvery))
	set(b, "lend_every", &t.LendEvery, count(1, slots.MaxLendEvery))
	set(b, "pause_at", &t.PauseAt, count(0, 1000))
	set(b, "beacon_every", &t.BeaconEvery, count(20, 2000))
	set(b, "lend_for", &t.LendFor, count(20, 2000))
	set(b, "beacon_duty_percent", &t.BeaconDutyPercent, count(1, 100))
	t.Slot = t.Slot.Round(time.Millisecond) // as beacons carry them
	t.Guard = t.Guard.Round(time.Millisecond)
}
