package linkmap

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

var (
	longFast, _  = lora.Preset("long_fast", "US")
	longSlow, _  = lora.Preset("long_slow", "US")
	shortFast, _ = lora.Preset("short_fast", "US")
)

func same[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestASignalIsJudgedByItsMarginOverTheModemsLimit(t *testing.T) {
	same(t, 50, Signal(longFast, -17.5, 0))
	same(t, 50, Signal(shortFast, -7.5, 0))
	same(t, 98, Signal(longFast, -7.5, 0))
	same(t, 57, Signal(longFast, 5, -130)) // 1.5 dB over a sensitivity of -131.5 dBm
	same(t, 5, Signal(longFast, -3e38, 0))
	same(t, 98, Signal(longFast, 3e38, 1<<30))
}

func TestResultsOutweighWhatIsOverheard(t *testing.T) {
	var r Reach
	loud := hal.Header{Hops: new(0), SNR: 8}
	r.Hear(loud, longFast, 0)
	same(t, Good, r.Chance(0).Grade())
	for range 3 {
		r.Result(false, 0)
		r.Hear(loud, longFast, 0)
	}
	same(t, Poor, r.Chance(0).Grade())
	r.Result(true, 0)
	same(t, Fair, r.Chance(0).Grade())
}

func TestHopsCountOnlyWhileFreshAndFromTheAir(t *testing.T) {
	var r Reach
	r.Hear(hal.Header{Hops: new(2), SNR: 8}, longFast, 0)
	r.Hear(hal.Header{Hops: new(0), ViaMQTT: true}, longFast, 0)
	r.Hear(hal.Header{Hops: new(99)}, longFast, 0)
	relays, _ := r.Relays(0)
	same(t, 2, relays)
	same(t, 70, r.Chance(0))

	later := event.Tick(Fresh + time.Second)
	_, known := r.Relays(later)
	same(t, false, known)
	same(t, Unknown, r.Chance(later).Grade())
}

func TestDeadlinesFollowTheModemTheHopsAndTheLoad(t *testing.T) {
	const frame = 235
	same(t, 18*time.Second, Deadline(shortFast, frame, 0, 0))
	same(t, 32*time.Second, Deadline(longFast, frame, 0, 0))
	same(t, 56*time.Second, Deadline(longFast, frame, 3, 0))
	same(t, 95*time.Second, Deadline(longFast, frame, 3, 40))
	same(t, 110*time.Second, Deadline(longSlow, frame, 0, 0))
	same(t, MaxDeadline, Deadline(longSlow, frame, MaxRelays, 100))
}

func TestARecordIsBounded(t *testing.T) {
	var r Record
	for i := range hal.NodeID(100) {
		r.Neighbors(&hal.Neighbors{Header: hal.Header{From: 1}, Heard: []hal.Hop{{Node: i}}}, longFast, 0)
		r.Edit(i.String())
	}
	same(t, []int{maxLegs, maxReaches}, []int{len(r.Legs), len(r.Reaches)})
	same(t, 99, r.Legs[maxLegs-1].From)
}
