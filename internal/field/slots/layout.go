package slots

import "time"

// A Use is what a slot is for.
type Use int

// The uses.
const (
	Gateway Use = iota
	Shared      // any device may try an urgent packet
	Own         // one seat's, lap after lap
	Second      // idle, and one seat's for this once
	Lent        // idle, and a borrower's
	Unused      // idle, and nobody's until the next beacon
)

// At is the slot in progress at a time on the gateway's clock.
func (p Plan) At(t time.Duration) int64 { return int64(t / p.Slot) }

// Start is when a slot begins.
func (p Plan) Start(slot int64) time.Duration { return time.Duration(slot) * p.Slot }

// Holder says what a slot is for, and which seat holds it, if any does.
func (p Plan) Holder(slot int64) (use Use, seat int) {
	every := int64(p.SharedEvery)
	switch slot % every {
	case 0:
		return Gateway, 0
	case every - 1:
		return Shared, 0
	}
	nth := slot/every*(every-2) + slot%every - 1
	lap, place := nth/int64(p.Places), nth%int64(p.Places)
	seat = int(place*p.stride()%int64(p.Places)) + 1
	switch {
	case seat <= p.Seats && p.keeps(seat, lap):
		return Own, seat
	case slot >= p.Until || p.Seats == 0:
		return Unused, 0
	case len(p.Borrowers) > 0:
		return Lent, p.Borrowers[draw((slot-1)/int64(p.LendEvery), len(p.Borrowers))]
	case len(p.Silent) > 0 && slot%2 == 1:
		return Second, p.Silent[draw(slot, len(p.Silent))]
	}
	return Second, draw(slot, p.Seats) + 1
}

// beginsLoan reports whether a slot is the first of those that are lent together.
func (p Plan) beginsLoan(slot int64) bool { return (slot-1)%int64(p.LendEvery) == 0 }

func (p Plan) keeps(seat int, lap int64) bool { return (lap+int64(seat))%int64(p.KeepEvery) == 0 }

// stride scatters the seats over a lap, so that idle slots are spread through it:
// it is the least number from 5/8 of the places that has no factor in common with them.
func (p Plan) stride() int64 {
	for stride := int64(p.Places) * 5 / 8; ; stride++ {
		if divisor, _ := euclid(stride, int64(p.Places)); divisor == 1 {
			return stride
		}
	}
}

// euclid returns the greatest common divisor of a and b, and an x for which a*x
// leaves that remainder by b.
func euclid(a, b int64) (divisor, x int64) {
	x, next := int64(1), int64(0)
	for b != 0 {
		quotient := a / b
		a, b = b, a-quotient*b
		x, next = next, x-quotient*next
	}
	return a, x
}

// draw picks one of n for a slot. Its picks are spread evenly.
func draw(slot int64, n int) int {
	const goldenRatio = 2654435769 // of 2^32
	return int(uint64(uint32(slot)*goldenRatio) * uint64(n) >> 32)
}

// nextOwn is the first slot of a seat's own from some slot on.
func (p Plan) nextOwn(seat int, from int64) int64 {
	every, places := int64(p.SharedEvery), int64(p.Places)
	_, inverse := euclid(p.stride(), places)
	place := int64(seat-1) * (inverse%places + places) % places
	for lap := from / every * (every - 2) / places; ; lap++ {
		nth := lap*places + place
		if slot := nth/(every-2)*every + nth%(every-2) + 1; slot >= from && p.keeps(seat, lap) {
			return slot
		}
	}
}

// GatewayWait is how long from a time until the gateway may send what is no
// emergency. Besides its own slots it takes idle ones, while none is lent: every
// device hears it, and so holds back.
func (p Plan) GatewayWait(now time.Duration) time.Duration {
	for slot := p.At(now); ; slot++ {
		use, _ := p.Holder(slot)
		lending := len(p.Borrowers) > 0 && slot < p.Until
		open := use == Gateway || (!lending && (use == Second || use == Unused))
		if open && now <= p.Start(slot)+max(p.Guard, p.Tail/2) {
			return max(0, p.Start(slot)+p.Guard-now)
		}
	}
}

// InTurn reports whether a packet that arrived at some time, through some relays,
// can have been sent in a slot that is a seat's own, or has just been lent to it.
func (p Plan) InTurn(seat int, arrived time.Duration, relays int) bool {
	slot := p.At(arrived)
	if use, holder := p.Holder(max(0, slot-int64(relays))); use == Lent && holder == seat {
		return true
	}
	p.KeepEvery = 1
	return p.nextOwn(seat, max(0, slot-overrun(relays))) <= slot
}

// overrun is how many slots after its own a packet may arrive.
func overrun(relays int) int64 {
	const slotsPerRelay = 6 // a handheld waits far longer than a router
	return int64(1 + relays*slotsPerRelay)
}

// WasSilent reports whether a seat, last heard at some time, has since had a turn
// that began at Since or later and is over by now.
func (p Plan) WasSilent(seat int, heard, now time.Duration) bool {
	return p.nextOwn(seat, max(p.Since, p.At(heard)+1)) < p.At(now)-overrun(0)
}
