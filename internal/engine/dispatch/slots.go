package dispatch

import (
	"cmp"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// briskBeacons is how many beacons come quickly after a start. Until a device
// hears one, it goes by the clock of the last run.
const briskBeacons = 3

// A Cycle is the slots on one radio's channel. There is one only while a device
// that has a seat was last heard on that radio.
type Cycle struct {
	Radio string     `json:"radio"`
	Plan  slots.Plan `json:"plan"` // as last announced
	Run   uint32     `json:"run"`
	Brisk int        `json:"brisk,omitempty"` // beacons still to come quickly

	BeaconAt  event.Tick `json:"beacon_at_ns"`
	BeaconDue event.Tick `json:"beacon_due_ns"`
}

// slotsAdopt begins a new run of every cycle, with a beacon at once.
func (s *step) slotsAdopt() {
	for _, c := range s.cycles.where(func(c *Cycle) bool { return s.radios.get(c.Radio) == nil }) {
		s.endCycle(c.Radio)
	}
	for radio := range s.radios.all() {
		s.beginCycle(radio.Name)
	}
}

func (s *step) beginCycle(name string) {
	const runs = 1 << 14 // two bytes in a beacon
	radio := s.radios.get(name)
	if radio == nil || !s.policy.TDMA.Enabled || len(s.seated(name)) == 0 {
		s.endCycle(name)
		return
	}
	var lastRun uint32
	if last := s.cycles.get(name); last != nil {
		lastRun = last.Run
	}
	// The wall clock keeps a gateway that is restored from a backup from repeating a run.
	run := (lastRun + 1 + uint32(s.wall.Unix())%(runs-1)) % runs
	s.cycles.put(name, &Cycle{Radio: name, Plan: s.plan(radio), Run: run, Brisk: briskBeacons, BeaconDue: s.now})
	s.armBeacons()
}

func (s *step) endCycle(radio string) {
	s.cycles.delete(radio)
	s.withdraw(func(m *event.Message) bool { return isBeacon(m) && m.Radio == radio })
	s.armBeacons()
}

func isBeacon(m *event.Message) bool { return m.Data != nil && m.Data.Type == fieldpb.Type_SLOT_BEACON }

// armBeacons sets the timer for the first beacon that a radio can send.
func (s *step) armBeacons() {
	id := timer(timerSlots, 0, 0)
	s.disarm(id)
	if cycles := s.cycles.where(s.onAir); len(cycles) > 0 {
		first := slices.MinFunc(cycles, func(a, b *Cycle) int { return cmp.Compare(a.BeaconDue, b.BeaconDue) })
		s.timers.set(id, first.BeaconDue)
	}
}

func (s *step) onAir(c *Cycle) bool {
	radio := s.radios.get(c.Radio)
	return radio != nil && radio.Up && !radio.Mute
}

// slotsDue queues the beacons that are due. Each is written as it leaves.
func (s *step) slotsDue() {
	for _, c := range s.cycles.where(func(c *Cycle) bool { return s.onAir(c) && c.BeaconDue <= s.now }) {
		seated := s.seated(c.Radio)
		if len(seated) == 0 { // they have all moved to another radio
			s.endCycle(c.Radio)
			continue
		}
		s.cycles.edit(c.Radio).BeaconDue = s.now.Add(s.beaconGap(c, s.policy.TDMA.BeaconEvery))
		m := s.beacon(c)
		m.Radio, m.Channel = c.Radio, seated[0].Channel
		s.postData(m)
		s.remindBorrowers(c)
	}
	s.armBeacons()
}

func (s *step) beacon(c *Cycle) *event.Message {
	return dataMessage(hal.Broadcast, fieldpb.Type_SLOT_BEACON, fieldpb.Priority_MEDIUM, 0, c.Plan.Beacon(time.Duration(s.now), c.Run))
}

func (s *step) beaconGap(c *Cycle, wanted int) time.Duration {
	radio := s.radios.get(c.Radio)
	return c.Plan.Slot * time.Duration(s.policy.TDMA.BeaconGap(c.Plan, radio.modem(), radio.Region, wanted))
}

// slotsRefresh gives a beacon that is leaving the true time and the present plan.
func (s *step) slotsRefresh(m *event.Message) {
	if !isBeacon(m) || s.cycles.get(m.Radio) == nil {
		return
	}
	c, rules := s.cycles.edit(m.Radio), s.policy.TDMA
	c.Plan = s.plan(s.radios.get(m.Radio))
	if c.Brisk < briskBeacons && c.Plan.KeepEvery == 1 && len(c.Plan.Borrowers) == 0 {
		c.Plan.Since = c.Plan.At(time.Duration(c.BeaconAt)) - 1
		c.Plan.Silent = s.silent(c)
	}
	c.Brisk = max(0, c.Brisk-1)
	wanted := rules.BeaconEvery
	if c.Brisk > 0 || len(c.Plan.Borrowers) > 0 {
		wanted = min(wanted, rules.LendFor)
	}
	if s.callsNeedTheAir(m.Radio) {
		c.Plan.Borrowers = nil
	}
	c.BeaconAt, c.BeaconDue = s.now, s.now.Add(s.beaconGap(c, wanted))
	c.Plan.Until = c.Plan.At(time.Duration(c.BeaconDue)) + int64(c.Plan.SharedEvery)
	m.Data.Payload = s.beacon(c).Data.Payload
	s.armBeacons()
}

// plan is what a radio's next beacon should say.
func (s *step) plan(radio *Radio) slots.Plan {
	rules, seats := s.policy.TDMA, 0
	for _, d := range s.seated(radio.Name) {
		seats = max(seats, d.Seat.Number)
	}
	p := rules.Fit(radio.modem(), radio.Region, seats)
	if p.Borrowers = s.borrowers(radio.Name, p); len(p.Borrowers) > 0 && s.beaconHops(radio.Name) > rules.Relays {
		p.LendEvery = rules.LendEvery
	}
	if s.Channel(s.policy, radio, s.now).Congested() || (len(p.Borrowers) > 0 && p.Crowded()) {
		p.KeepEvery = rules.KeepEvery
	}
	return p
}

// beaconHops is how many relays a beacon needs to reach the farthest device.
func (s *State) beaconHops(radio string) (hops int) {
	for _, d := range s.seated(radio) {
		hops = max(hops, d.Seat.Hops)
	}
	return hops
}

// slotWait is how long until a radio may send what keeps to the slots.
func (s *State) slotWait(radio string, now event.Tick) time.Duration {
	if c := s.cycles.get(radio); c != nil {
		return c.Plan.GatewayWait(time.Duration(now))
	}
	return 0
}

// keepsToSlots is true of all that takes airtime and is no emergency.
func keepsToSlots(m *event.Message) bool {
	if m.Data != nil {
		return m.Data.Priority < fieldpb.Priority_CRITICAL
	}
	return m.Priority >= event.Warning && m.Kind != hal.RestoreKey
}
