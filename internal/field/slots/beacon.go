package slots

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// Limits on what a beacon may say. They are above anything that Fit makes.
const (
	latestMs   = 100 * 365 * 24 * 3600 * 1000
	longestMs  = 600_000
	mostPlaces = 200_000
	mostEvery  = 1000
	mostGood   = 1 << 20
)

// Beacon announces the plan at a time on the gateway's clock, in some run of it.
func (p Plan) Beacon(now time.Duration, run uint32) *fieldpb.SlotBeacon {
	b := &fieldpb.SlotBeacon{
		TimeMs:      uint64(now.Milliseconds()),
		Run:         run,
		SlotMs:      uint32(p.Slot.Milliseconds()),
		GuardMs:     uint32(p.Guard.Milliseconds()),
		TailMs:      uint32(p.Tail.Milliseconds()),
		SharedEvery: uint32(p.SharedEvery),
		Places:      uint32(p.Places),
		Seats:       uint32(p.Seats),
		GoodFor:     uint32(max(0, p.Until-p.At(now))),
		Borrowers:   convert[uint32](p.Borrowers),
	}
	if p.KeepEvery > 1 {
		b.KeepEvery = uint32(p.KeepEvery)
	}
	if p.LendEvery > 1 {
		b.LendEvery = uint32(p.LendEvery)
	}
	if len(p.Silent) > 0 {
		b.Silent, b.SilentFor = convert[uint32](p.Silent), uint32(min(p.At(now)-p.Since, mostGood))
	}
	return b
}

// planOf reads a beacon. It is not ok if no gateway could have meant it.
func planOf(b *fieldpb.SlotBeacon) (p Plan, ok bool) {
	if b == nil || !sound(b) {
		return Plan{}, false
	}
	p = Plan{
		Slot:        milliseconds(b.SlotMs),
		Guard:       milliseconds(b.GuardMs),
		Tail:        milliseconds(b.TailMs),
		SharedEvery: int(b.SharedEvery),
		Places:      int(b.Places),
		Seats:       int(b.Seats),
		KeepEvery:   int(max(1, b.KeepEvery)),
		LendEvery:   int(max(1, b.LendEvery)),
		Borrowers:   convert[int](b.Borrowers),
		Silent:      convert[int](b.Silent),
	}
	slot := p.At(milliseconds(b.TimeMs))
	p.Since, p.Until = slot-int64(b.SilentFor), slot+int64(b.GoodFor)
	return p, true
}

func sound(b *fieldpb.SlotBeacon) bool {
	unseated := func(seat uint32) bool { return seat == 0 || seat > b.Seats }
	times := b.TimeMs <= latestMs && 0 < b.GuardMs && b.GuardMs < b.TailMs && b.TailMs < b.SlotMs && b.SlotMs <= longestMs
	layout := 3 <= b.SharedEvery && b.SharedEvery <= mostEvery && max(1, b.Seats) <= b.Places && b.Places <= mostPlaces
	listed := slices.Concat(b.Borrowers, b.Silent)
	loans := len(listed) <= MaxListed && !slices.ContainsFunc(listed, unseated) && b.GoodFor <= mostGood
	return times && layout && loans && b.KeepEvery <= MaxKeepEvery && b.LendEvery <= MaxLendEvery
}

func convert[To, From int | uint32](seats []From) (converted []To) {
	for _, seat := range seats {
		converted = append(converted, To(seat))
	}
	return converted
}

func milliseconds[N uint32 | uint64](n N) time.Duration { return time.Duration(n) * time.Millisecond }
