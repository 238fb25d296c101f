package slots

import (
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// How a beacon can come, at SF7.
var (
	strong  = hal.Header{Hops: new(0), SNR: 2}
	faint   = hal.Header{Hops: new(0), SNR: -7}
	relayed = hal.Header{Hops: new(1), SNR: 2}
	distant = hal.Header{Hops: new(2), SNR: 2}
)

func after(p Plan, beacons ...hal.Header) *Schedule {
	s := tuned("US")
	s.Seat(9)
	for _, came := range beacons {
		s.Hear(time.Duration(1+*came.Hops)*s.airtime(100), p.Beacon(ahead, 1), 100, came)
	}
	return s
}

func TestADeviceAsksForRelaysOnlyIfItsOwnLinkIsPoor(t *testing.T) {
	for name, c := range map[string]struct {
		beacons []hal.Header
		want    int
	}{
		"strong, with two copies spoiled": {[]hal.Header{strong, distant, relayed}, 0},
		"faint, and mostly heard":         {[]hal.Header{faint, relayed, faint}, 0},
		"faint, and seldom heard":         {[]hal.Header{relayed, relayed, faint}, 1},
		"it has moved away":               {[]hal.Header{strong, relayed, relayed, relayed}, 1},
		"it has come back":                {[]hal.Header{distant, distant, distant, strong}, 0},
		"two relays away":                 {[]hal.Header{distant, relayed, distant}, 2},
	} {
		if got := after(sf7(200), c.beacons...).HopLimit(Low, 0); got != c.want {
			t.Errorf("%s: %d hops, want %d", name, got, c.want)
		}
	}
}

func TestABeaconThatWasMissedOnAFaintLinkIsRepeatedThroughARelay(t *testing.T) {
	for want, came := range []hal.Header{strong, faint} {
		p := sf7(200)
		p.Until, p.Silent = p.At(ahead+time.Minute), []int{9}
		s := after(p, came)
		s.Sent(time.Second, Low, 40)
		if s.Hear(time.Minute, p.Beacon(ahead+time.Minute, 1), 100, came); s.HopLimit(Normal, 0) != want {
			t.Errorf("at %v dB it takes %d hops", came.SNR, s.HopLimit(Normal, 0))
		}
	}
}

// routineHops sends a routine packet each 200 s.
func routineHops(s *Schedule, count int) (hops []int) {
	for i := range count {
		hops = append(hops, s.HopLimit(Low, 0))
		s.Sent(time.Duration(i+1)*200*time.Second, Low, 40)
	}
	return hops
}

func TestADeviceThatHearsNoBeaconsReachesFurtherWithEachPacket(t *testing.T) {
	if got := routineHops(tuned("US"), 4); !slices.Equal(got, []int{1, 2, 3, 3}) {
		t.Errorf("from being switched on: %v", got)
	}
	p := sf7(200)
	p.Until = p.At(ahead + 100*time.Second)
	s := after(p, strong)
	if got := routineHops(s, 6); !slices.Equal(got, []int{0, 0, 1, 2, 3, 3}) {
		t.Errorf("from walking out of reach: %v", got)
	}
	if s.Hear(time.Hour, p.Beacon(ahead+time.Hour, 1), 100, strong); s.HopLimit(Low, 0) != 0 {
		t.Error("it still floods when it is back")
	}
}

func TestABorrowerThatNeedsRelaysLeavesThemTheRestOfEachRun(t *testing.T) {
	p := sf7(9)
	p.Borrowers, p.LendEvery, p.Until = []int{9}, 2, p.At(ahead+100*time.Second)
	near := turns(t, after(p, strong), p, Bulk, 100*time.Second)[Lent]
	far := turns(t, after(p, relayed), p, Bulk, 100*time.Second)[Lent]
	if near != 141 || far < 68 || far > 73 {
		t.Errorf("of 141 idle slots, a near device takes %d and a far one %d", near, far)
	}
}
