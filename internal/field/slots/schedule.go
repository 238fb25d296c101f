package slots

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// What a device assumes until its radio and the gateway have spoken.
const (
	usualHopLimit    = 3
	usualSlot        = 500 * time.Millisecond
	usualSharedEvery = 8
)

const (
	// quickTries of a critical packet follow each other with no back-off. Most that
	// fail have met a passing frame, and not a crowd.
	quickTries = 6
	// doublings is how often the back-off doubles.
	doublings = 5
	// After missedBeacons in a row, a device may have moved out of their reach.
	missedBeacons = 3
)

// A Schedule is one device's view of the plan. Without a beacon it sends at once.
type Schedule struct {
	id     hal.NodeID
	random *rand.Rand
	salt   uint64 // of the jitter, which must not change from one Wait to the next

	modem    lora.Modem
	duty     float64
	hopLimit int

	seat  int
	plan  Plan
	clock clock

	reach   reach
	overdue time.Duration // when beacons count as having stopped
	adrift  int           // packets sent since then

	turns    uint32         // Low packets sent
	lastTurn *time.Duration // of the last one, until it is repeated
	missed   bool

	free   time.Duration // when the last packet will have left
	rested time.Duration // when the duty cycle has room for what can wait
}

// NewSchedule makes the schedule of a device that has heard nothing yet.
func NewSchedule(id hal.NodeID, random *rand.Rand) *Schedule {
	s := &Schedule{id: id, random: random, salt: random.Uint64()}
	s.Tune(hal.Connected{})
	return s
}

// Hash is a device's place among so many, after some turns without a seat. Two
// devices that clash in one turn are unlikely to in the next.
func Hash(id hal.NodeID, turns uint32, places int) int {
	sum := sha256.Sum256(binary.BigEndian.AppendUint64(nil, uint64(id)<<32|uint64(turns)))
	return int(binary.BigEndian.Uint32(sum[:]) % uint32(places))
}

// Tune implements Access.
func (s *Schedule) Tune(c hal.Connected) {
	preset, _ := lora.Preset(c.Preset, c.Region)
	s.modem = cmp.Or(c.Modem, preset)
	s.duty = lora.DutyCycle(c.Region)
	s.hopLimit = cmp.Or(c.HopLimit, usualHopLimit)
	if !s.clock.isSet() {
		s.plan = Plan{Slot: usualSlot, SharedEvery: usualSharedEvery}
		s.plan.size(s.modem, 0)
	}
}

// Seat implements Access.
func (s *Schedule) Seat(seat int) { s.seat = max(0, seat) }

// Hear implements Access. It ignores a beacon that makes no sense.
func (s *Schedule) Hear(now time.Duration, b *fieldpb.SlotBeacon, payloadBytes int, came hal.Header) {
	plan, ok := planOf(b)
	if !ok {
		return
	}
	h, legs := hearing{hops: s.hopLimit, margin: marginOf(s.modem, came.SNR)}, 1
	if came.Hops != nil {
		h.hops = *came.Hops
		legs += h.hops
	}
	s.plan = plan
	s.reach.take(h)
	s.clock.take(b.Run, reading{at: now, ahead: milliseconds(b.TimeMs) + time.Duration(legs)*s.airtime(payloadBytes) - now})
	s.overdue, s.adrift = now+missedBeacons*time.Duration(b.GoodFor)*plan.Slot, 0
	s.missed = s.lastTurn != nil && slices.Contains(plan.Silent, s.seat) && plan.At(*s.lastTurn+s.clock.ahead) >= plan.Since
}

// Missed implements Access.
func (s *Schedule) Missed() bool { return s.missed }

func (s *Schedule) airtime(payloadBytes int) time.Duration {
	return s.modem.Airtime(lora.DataFrame(payloadBytes, false))
}

// Wait implements Access.
func (s *Schedule) Wait(now time.Duration, p Priority) time.Duration {
	earliest := max(now, s.free)
	if p >= Low {
		earliest = max(earliest, s.rested)
	}
	if !s.clock.goodTo(now, s.plan.Slot) {
		return earliest - now
	}
	opening := s.opening(max(0, earliest+s.clock.ahead), p) - s.clock.ahead
	return max(earliest, opening) - now
}

// lateness is how long after an opening it may still be taken.
func (s *Schedule) lateness() time.Duration { return 2 * s.plan.Guard }

// opening is the first moment for a priority that is not over by a time, on the gateway's clock.
func (s *Schedule) opening(from time.Duration, p Priority) time.Duration {
	plan := s.plan
	from -= s.lateness()
	if p == Critical {
		return plan.Start(s.firstFrom(from, plan.Tail)) + plan.Tail
	}
	first := s.firstFrom(from, plan.Guard)
	own := s.ownOpening(from, p)
	for slot := max(0, first-1); plan.Start(slot) < own && p != Low && (p == High || slot < plan.Until); slot++ {
		at := plan.Start(slot) + plan.Guard
		use, holder := plan.Holder(slot)
		if use == Shared {
			at += s.jitter(slot)
		}
		mine := holder == s.seat && (use == Second || (use == Lent && (s.reach.hops() == 0 || plan.beginsLoan(slot))))
		if at >= from && (mine || (use == Shared && p == High)) {
			return min(at, own)
		}
	}
	return own
}

// ownOpening is the next in the device's own slot. When congestion has taken that
// slot away, a High packet still has its tail.
func (s *Schedule) ownOpening(from time.Duration, p Priority) time.Duration {
	plan := s.plan
	kept := plan.Start(plan.nextOwn(s.place(), s.firstFrom(from, plan.Guard))) + plan.Guard
	if p != High || plan.KeepEvery == 1 {
		return kept
	}
	plan.KeepEvery = 1
	slot := plan.nextOwn(s.place(), s.firstFrom(from, plan.Tail))
	if use, _ := s.plan.Holder(slot); use == Own {
		return kept
	}
	return plan.Start(slot) + plan.Tail
}

// firstFrom is the first slot in which an offset falls no sooner than a time.
func (s *Schedule) firstFrom(from, offset time.Duration) int64 {
	return int64(ceilDiv(max(0, from-offset), s.plan.Slot))
}

// place is the seat whose slot the device takes for its own. Until it has one, that
// is a seat which has not been given out.
func (s *Schedule) place() int {
	idle := s.plan.Places - s.plan.Seats
	switch {
	case 0 < s.seat && s.seat <= s.plan.Places:
		return s.seat
	case idle == 0:
		return Hash(s.id, s.turns, s.plan.Places) + 1
	}
	return s.plan.Seats + Hash(s.id, s.turns, idle) + 1
}

// jitter parts those who try one shared slot, so that the later radio hears the
// earlier and holds back.
func (s *Schedule) jitter(slot int64) time.Duration {
	room := max(1, s.plan.Slot-s.plan.Tail-s.plan.Guard)
	return time.Duration(rand.NewPCG(s.salt, uint64(slot)).Uint64() % uint64(room))
}

// Sent implements Access. What can wait leaves a fifth of the duty cycle to what cannot.
func (s *Schedule) Sent(now time.Duration, p Priority, payloadBytes int) {
	airtime := s.airtime(payloadBytes)
	s.free = now + max(airtime, s.lateness()+time.Millisecond)
	if s.clock.isSet() && now > s.overdue && p != Bulk {
		s.adrift++
	}
	switch p {
	case Low:
		s.turns++
		s.lastTurn, s.missed = &now, false
	case Normal:
		s.lastTurn, s.missed = nil, false
	default:
	}
	if s.duty < 1 {
		s.rested = max(s.rested, now) + time.Duration(float64(airtime)/(0.8*s.duty))
	}
	if p == Bulk && !s.clock.goodTo(now, s.plan.Slot) {
		s.rested = max(s.rested, now+s.plan.Slot)
	}
}

// Backoff implements Access. The gateway answers a critical packet at once, and
// any other in a slot of its own.
func (s *Schedule) Backoff(p Priority, tries int) time.Duration {
	slot := s.plan.Slot
	roundTrip := slot * time.Duration(2*(1+s.HopLimit(p, max(0, tries-1))))
	switch {
	case p != Critical:
		round := slot * time.Duration(s.plan.SharedEvery)
		return round + roundTrip + s.within(round, tries)
	case tries <= quickTries && s.clock.isSet():
		return slot/2 + slot*time.Duration(s.reach.hops()) // it is then due at a tail
	}
	return roundTrip + s.within(slot, tries-quickTries)
}

// within draws a time under a unit that has been doubled for each try.
func (s *Schedule) within(unit time.Duration, tries int) time.Duration {
	return time.Duration(s.random.Int64N(int64(unit << min(max(1, tries), doublings))))
}

// HopLimit implements Access. Stock nodes repeat whatever has a hop left, into other
// devices' slots, so a packet gets the hops that beacons need, and more only when it fails.
func (s *Schedule) HopLimit(p Priority, tries int) int {
	extra := max(s.adrift, ExtraHops(p, tries))
	switch {
	case !s.clock.isSet() && p == Low: // a fleet that is switched on must not flood the mesh
		extra = 1 + int(s.turns)
	case !s.clock.isSet():
		return s.hopLimit
	case p == Normal && s.missed && s.reach.hops() == 0 && !s.reach.isClear():
		extra = max(extra, 1)
	}
	return min(s.hopLimit, s.reach.hops()+extra)
}

// ExtraHops is what a packet gets beyond the relays that it is known to need.
func ExtraHops(p Priority, tries int) int {
	if p == Critical && tries >= 2 {
		return max(1, tries/3)
	}
	return tries / 3
}
