package slots

import (
	"math/rand/v2"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// ahead is how far the gateway's clock is from the device's.
const ahead = 1000 * time.Second

func tuned(region string) *Schedule {
	s := NewSchedule(0xa1, rand.New(rand.NewPCG(1, 2)))
	s.Tune(hal.Connected{Preset: "short_fast", Region: region, HopLimit: 3})
	return s
}

// announce sends a beacon at a time on the device's clock, which the radios delay.
func announce(s *Schedule, p Plan, at, delay time.Duration, hops int) {
	s.Hear(at+delay+time.Duration(1+hops)*s.airtime(100), p.Beacon(at+ahead, 1), 100, hal.Header{Hops: &hops})
}

func seatedAt(seat int, p Plan) *Schedule {
	s := tuned("US")
	s.Seat(seat)
	announce(s, p, 0, 0, 0)
	return s
}

// turns sends as often as a priority may for a while, and counts the slots by use.
func turns(t *testing.T, s *Schedule, p Plan, priority Priority, while time.Duration) map[Use]int {
	t.Helper()
	uses := map[Use]int{}
	for now := s.Wait(0, priority); now < while; now += s.Wait(now, priority) {
		use, holder := p.Holder(p.At(now + ahead))
		if s.Wait(now, priority) != 0 || (holder != 0 && holder != s.place()) {
			t.Fatalf("at %v it takes a slot of use %d, which is seat %d's", now, use, holder)
		}
		uses[use]++
		s.Sent(now, priority, 40)
	}
	return uses
}

func TestEachPriorityTakesItsOwnKindsOfSlot(t *testing.T) {
	p := sf7(20)
	p.Until = 1 << 20
	for _, c := range []struct {
		priority       Priority
		second, shared bool
	}{{High, true, true}, {Normal, true, false}, {Low, false, false}, {Bulk, true, false}} {
		uses := turns(t, seatedAt(9, p), p, c.priority, 400*time.Second)
		if uses[Own] != 4 || (uses[Second] > 0) != c.second || (uses[Shared] == 100) != c.shared || uses[Gateway] > 0 {
			t.Errorf("priority %d takes %v", c.priority, uses)
		}
	}
}

func TestUrgentPacketsNeverWaitLongEvenWhenEverySlotIsTaken(t *testing.T) {
	p := sf7(200)
	p.Borrowers, p.KeepEvery, p.Until = []int{1}, 3, 1<<20
	s := seatedAt(9, p)
	for now := time.Second; now < 700*time.Second; now += 313 * time.Millisecond {
		critical, high := s.Wait(now, Critical), s.Wait(now, High)
		if into := (now + critical + ahead) % p.Slot; critical >= p.Slot || into < p.Tail || high > 4200*time.Millisecond {
			t.Fatalf("at %v critical waits %v, until %v into a slot, and high waits %v", now, critical, into, high)
		}
	}
}

func TestCongestionSkipsLowTurnsAndLendsThem(t *testing.T) {
	p := sf7(200)
	p.Borrowers, p.KeepEvery, p.Until = []int{5}, 3, p.At(ahead+600*time.Second)
	if uses := turns(t, seatedAt(9, p), p, Low, 1200*time.Second); uses[Own] != 2 {
		t.Errorf("in six laps low takes %v, want two turns", uses)
	}
	if uses := turns(t, seatedAt(5, p), p, Bulk, 1200*time.Second); uses[Lent] != 700 {
		t.Errorf("the borrower takes %v, want the 700 idle slots of its loan", uses)
	}
}

func TestADeviceWithNoSeatGoesByItsHash(t *testing.T) {
	p := sf7(200)
	if got, want := seatedAt(0, p).Wait(0, Low), seatedAt(201+Hash(0xa1, 0, 100), p).Wait(0, Low); got != want {
		t.Errorf("it waits %v, want %v", got, want)
	}
	if uses := turns(t, seatedAt(0, p), p, Low, time.Hour); len(uses) != 1 || uses[Unused] < 18 {
		t.Errorf("it takes %v, want only idle slots", uses)
	}
}

func TestABeaconThatNamesADeviceAsSilentHasItTryOnceMore(t *testing.T) {
	p := sf7(200)
	s := seatedAt(9, p)
	sent := s.Wait(0, Low)
	s.Sent(sent, Low, 40)
	p.Silent = []int{9}
	for _, c := range []struct {
		since time.Duration
		want  bool
	}{{sent + time.Second, false}, {sent - time.Second, true}} {
		p.Since = p.At(ahead + c.since)
		if announce(s, p, sent+time.Minute, 0, 0); s.Missed() != c.want {
			t.Errorf("sent at %v and silent since %v: missed is %v", sent, c.since, s.Missed())
		}
	}
	s.Sent(sent+2*time.Minute, Normal, 40)
	if announce(s, p, sent+3*time.Minute, 0, 0); s.Missed() {
		t.Error("it would repeat a repeat")
	}
}

func TestACriticalPacketTriesTheNextTailsBeforeItBacksOff(t *testing.T) {
	s := seatedAt(1, sf7(200))
	now := s.Wait(0, Critical)
	for tries := 1; tries <= quickTries+1; tries++ {
		s.Sent(now, Critical, 40)
		next := now + s.Backoff(Critical, tries)
		next += s.Wait(next, Critical)
		if quick := next-now == 500*time.Millisecond; quick != (tries <= quickTries) {
			t.Errorf("try %d is followed after %v", tries, next-now)
		}
		now = next
	}
}

func TestTheClockGoesByTheLeastDelayedBeaconUntilTheGatewayRestarts(t *testing.T) {
	s, p := tuned("US"), sf7(1)
	announce(s, p, 0, 5*time.Millisecond, 0)
	announce(s, p, 100*time.Second, 2*time.Second, 1)
	if late := ahead - s.clock.ahead; late < 5*time.Millisecond || late > 16*time.Millisecond {
		t.Errorf("the clock is %v late", late)
	}
	s.Hear(200*time.Second+s.airtime(100), p.Beacon(170*time.Second+ahead, 2), 100, hal.Header{Hops: new(0)})
	if s.clock.ahead != ahead-30*time.Second {
		t.Errorf("after a restart the gateway seems %v ahead", s.clock.ahead)
	}
}

func TestWithoutBeaconsADeviceSendsAtOnce(t *testing.T) {
	s := tuned("US")
	if wait, hops := s.Wait(0, Low), s.HopLimit(High, 0); wait != 0 || hops != 3 {
		t.Errorf("before any beacon it waits %v and asks for %d hops", wait, hops)
	}
	announce(s, sf7(200), 0, 0, 0)
	if s.Wait(time.Hour, Low) == 0 || s.Wait(2*time.Hour, Low) != 0 || s.HopLimit(Low, 0) != 0 {
		t.Error("it should keep to its slot until its clock may have drifted by a whole one")
	}
}

func TestHopsAreAddedOnlyAfterFailures(t *testing.T) {
	s := seatedAt(1, sf7(1))
	for tries, want := range [][2]int{{0, 0}, {0, 0}, {1, 0}, {1, 1}, {1, 1}, {1, 1}, {2, 2}} {
		if got := [2]int{s.HopLimit(Critical, tries), s.HopLimit(High, tries)}; got != want {
			t.Errorf("after %d tries critical and high get %v hops, want %v", tries, got, want)
		}
	}
}

func TestBackoffDoublesUpToALimit(t *testing.T) {
	s := seatedAt(1, sf7(1))
	longest := func(tries int) (most time.Duration) {
		for range 500 {
			most = max(most, s.Backoff(High, tries))
		}
		return most.Round(time.Second)
	}
	if one, two, many := longest(1), longest(2), longest(1000); one != 13*time.Second || two != 21*time.Second || many > 136*time.Second {
		t.Errorf("the longest waits are %v, %v and %v", one, two, many)
	}
}

func TestBulkLeavesPartOfTheDutyCycleForCalls(t *testing.T) {
	s := tuned("EU_868")
	var onAir time.Duration
	for now := time.Duration(0); now < time.Hour; now += s.Wait(now, Bulk) {
		s.Sent(now, Bulk, hal.MaxData)
		onAir += s.airtime(hal.MaxData)
		if wait := s.Wait(now, Critical); wait > time.Second {
			t.Fatalf("a critical packet waits %v", wait)
		}
	}
	if onAir.Round(time.Second) != 288*time.Second {
		t.Errorf("it was on the air for %v of an hour, want 8%%", onAir)
	}
}

func FuzzNoBeaconSilencesACall(f *testing.F) {
	p := sf7(200)
	p.Borrowers, p.Until = []int{3, 200}, 5000
	seed, _ := proto.Marshal(p.Beacon(ahead, 1))
	f.Add(seed, 3)
	f.Add([]byte{}, -1)
	f.Fuzz(func(t *testing.T, raw []byte, seat int) {
		var b fieldpb.SlotBeacon
		if proto.Unmarshal(raw, &b) != nil {
			return
		}
		s := tuned("US")
		s.Seat(seat)
		s.Hear(time.Second, &b, len(raw), hal.Header{})
		for priority := Critical; priority <= Bulk; priority++ {
			wait := s.Wait(time.Second, priority)
			if wait < 0 || (priority == Critical && wait > 2*s.plan.Slot) || s.Backoff(priority, 9) <= 0 {
				t.Errorf("priority %d waits %v", priority, wait)
			}
		}
	})
}
