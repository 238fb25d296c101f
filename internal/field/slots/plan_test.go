package slots

import (
	"reflect"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

var usual = Rules{
	Enabled: true, Slots: 200, Slot: 500 * time.Millisecond, Guard: 25 * time.Millisecond, SharedEvery: 8,
	IdlePercent: 20, KeepEvery: 3, LendEvery: 2, BeaconEvery: 200, LendFor: 50, BeaconDutyPercent: 20,
}

func modem(preset string) lora.Modem {
	m, _ := lora.Preset(preset, "US")
	return m
}

func sf7(seats int) Plan { return usual.Fit(modem("short_fast"), "US", seats) }

func TestThePlanFitsThePresetAndTheSeats(t *testing.T) {
	for _, c := range []struct {
		preset    string
		seats     int
		slot, lap time.Duration
	}{
		{"short_turbo", 1, 500 * time.Millisecond, 100 * time.Second},
		{"short_fast", 120, 500 * time.Millisecond, 100 * time.Second},
		{"short_fast", 121, 500 * time.Millisecond, 200 * time.Second},
		{"short_fast", 200, 500 * time.Millisecond, 200 * time.Second},
		{"medium_fast", 200, 1200 * time.Millisecond, 480 * time.Second},
		{"long_fast", 20, 3700 * time.Millisecond, 740 * time.Second},
	} {
		if p := usual.Fit(modem(c.preset), "US", c.seats); p.Slot != c.slot || p.Lap() != c.lap {
			t.Errorf("%d seats on %s: slots of %v in a lap of %v, want %v and %v", c.seats, c.preset, p.Slot, p.Lap(), c.slot, c.lap)
		}
	}
}

func TestASlotHoldsAFullFrameThroughItsRelaysAndAnUrgentOne(t *testing.T) {
	for _, preset := range lora.Presets() {
		for relays := range 8 {
			rules, m := usual, modem(preset)
			rules.Relays = relays
			p := rules.Fit(m, "UA_868", 200)
			frames := time.Duration(relays+1) * m.Airtime(lora.MaxFrame)
			if p.Guard+frames > p.Tail || p.Tail+m.Airtime(urgentFrame)+p.Guard > p.Slot {
				t.Errorf("%s with %d relays: %+v", preset, relays, p)
			}
			if heard, ok := planOf(p.Beacon(0, 1)); !ok || !reflect.DeepEqual(heard, p) {
				t.Errorf("%s with %d relays: a device reads %+v for %+v", preset, relays, heard, p)
			}
		}
	}
}

func TestBeaconsKeepToTheirPartOfTheDutyCycle(t *testing.T) {
	m := modem("long_fast")
	p := usual.Fit(m, "UA_868", 10)
	if gap := usual.BeaconGap(p, m, "US", 50); gap != 50 {
		t.Errorf("with no duty cycle the gap is %d slots", gap)
	}
	gap := time.Duration(usual.BeaconGap(p, m, "UA_868", 50)) * p.Slot
	if share := m.Airtime(beaconFrame).Seconds() / gap.Seconds(); share > 0.002 || share < 0.0019 {
		t.Errorf("beacons take %g of the time, want a fifth of 1%%", share)
	}
}

func TestEachSeatOwnsOneSlotOfALapAndKnowsWhich(t *testing.T) {
	for _, seats := range []int{1, 2, 119, 120, 200, 777} {
		for keep := 1; keep <= 3; keep++ {
			p := sf7(seats)
			p.KeepEvery = keep
			const from = 123_456
			owned := map[int]int64{}
			for slot := int64(from); slot < from+p.At(p.Lap()); slot++ {
				if use, seat := p.Holder(slot); use == Own {
					if _, twice := owned[seat]; twice || p.nextOwn(seat, from) != slot {
						t.Fatalf("%d seats: seat %d holds slot %d, and expects %d", seats, seat, slot, p.nextOwn(seat, from))
					}
					owned[seat] = slot
				}
			}
			if len(owned) != seats {
				t.Errorf("%d of %d seats have a slot", len(owned), seats)
			}
		}
	}
}

func TestIdleSlotsAreLentEvenlyAndOnlyUntilTheLoanEnds(t *testing.T) {
	for borrowers := 1; borrowers <= MaxListed; borrowers++ {
		p := sf7(200)
		p.KeepEvery, p.Until = 3, 12_000
		for seat := range borrowers {
			p.Borrowers = append(p.Borrowers, seat+1)
		}
		lent := map[int]int{}
		for slot := range 2 * p.Until {
			if use, seat := p.Holder(slot); use == Lent {
				lent[seat]++
			}
		}
		fair := 7000 / borrowers // of 9,000 device slots, the seats keep 2,000
		for _, seat := range p.Borrowers {
			if lent[seat] < fair*3/4 || lent[seat] > fair*5/4 {
				t.Fatalf("of %d borrowers, seat %d has %d slots, want about %d", borrowers, seat, lent[seat], fair)
			}
		}
	}
}

func TestSlotsAreLentInRuns(t *testing.T) {
	p := sf7(2)
	p.Borrowers, p.LendEvery, p.Until = []int{1, 2}, 2, 8
	var holders []int
	for slot := int64(3); slot < 7; slot++ {
		_, seat := p.Holder(slot)
		holders = append(holders, seat)
	}
	if want := []int{2, 2, 1, 1}; !reflect.DeepEqual(holders, want) {
		t.Errorf("%v, want %v", holders, want)
	}
}

func TestTheGatewayKeepsOutOfOwnedSharedAndLentSlots(t *testing.T) {
	p := sf7(200)
	p.Borrowers, p.Until = []int{7}, 1000
	for now := time.Duration(0); now < p.Start(p.Until-8); now += 37 * time.Millisecond {
		wait := p.GatewayWait(now)
		if use, _ := p.Holder(p.At(now + wait)); use != Gateway || wait > 4*time.Second || p.GatewayWait(now+wait) != 0 {
			t.Fatalf("at %v it waits %v, for a slot of use %d", now, wait, use)
		}
	}
}

func TestAPacketIsInTurnOnlyNearItsSeatsSlot(t *testing.T) {
	p := sf7(200)
	start := p.Start(p.nextOwn(9, 100))
	for _, c := range []struct {
		after  time.Duration
		relays int
		want   bool
	}{{200 * time.Millisecond, 0, true}, {-time.Second, 0, false}, {2 * time.Second, 0, false}, {2 * time.Second, 1, true}} {
		if got := p.InTurn(9, start+c.after, c.relays); got != c.want {
			t.Errorf("%v after its slot through %d relays: %v", c.after, c.relays, got)
		}
	}
}
