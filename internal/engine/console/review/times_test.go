package review

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func (i Interval) String() string {
	if i.Seconds == nil {
		return string(i.Outcome)
	}
	return fmt.Sprint(*i.Seconds)
}

func TestIntervalsRunBetweenTheStatedRecords(t *testing.T) {
	page, reply := sent(1, event.ForPage, 1), sent(1, event.ForReceived, ann.Sender)
	for name, c := range map[string]struct {
		tell func(*story)
		want string // call to reply, call to page, page to accept
	}{
		"to when the radio sent, not to a try that failed": {func(s *story) {
			s.at(10, dispatched(1, ann))
			s.at(10.1, event.Transmitted{Incident: 1, Purpose: event.ForPage})
			s.at(10.2, event.Delivery{Incident: 1, Purpose: event.ForPage, Stage: hal.Failed})
			s.at(12.5, page)
			s.at(15, reply, page)
			s.at(42, accepted(1))
			s.at(50, accepted(1))
		}, "{5 2.5 29.5}"},
		"from the first !911": {func(s *story) {
			s.at(0, event.MenuOpened{Who: ann})
			s.at(1, sent(0, event.ForMenu, ann.Sender))
			s.at(5, event.MenuOpened{Who: ann})
			s.at(20, dispatched(1, ann))
			s.at(21, page, reply)
		}, "{1 21 waiting}"},
		"not from a menu that was dismissed": {func(s *story) {
			s.at(0, event.MenuOpened{Who: ann}, event.FalseAlarm{Who: ann})
			s.at(20, dispatched(1, ann))
			s.at(21, page, reply)
		}, "{1 1 waiting}"},
		"whatever the wall clock does": {func(s *story) {
			s.at(0, dispatched(1, ann))
			s.skew = -time.Hour
			s.at(3, page, reply)
		}, "{3 3 waiting}"},
		"by radio, though the local network is quicker": {func(s *story) {
			s.at(0, dispatched(1, ann))
			s.over(event.LANRadio, 0.1, page)
			s.at(4, page)
			s.at(9, accepted(1))
		}, "{waiting 4 5}"},
		"by the local network, if that is what was answered": {func(s *story) {
			s.at(0, dispatched(1, ann))
			s.over(event.LANRadio, 0.5, page)
			s.at(9, accepted(1))
		}, "{waiting 0.5 8.5}"},
		"never, once it is closed": {func(s *story) {
			s.at(0, dispatched(1, ann))
			s.at(9, event.Closed{Incident: 1})
			s.at(10, reply)
		}, "{never never never}"},
		"not for a walk-in that is accepted at the desk": {func(s *story) {
			walkIn := dispatched(1, ann)
			walkIn.Origin = "dispatcher"
			s.at(0, walkIn)
			s.at(1, accepted(1))
		}, "{not_applicable never not_applicable}"},
	} {
		var log story
		c.tell(&log)
		found, err := findCall(log.scan(), 1)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(found.intervals()); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestTimesRankTheMeasuredAndCountTheRest(t *testing.T) {
	var log story
	log.at(0, dispatched(100, bob), event.Blocked{Who: bob}) // before the period
	for n := 1; n <= 20; n++ {
		at := float64(n * 1000)
		log.at(at, dispatched(n, ann))
		log.at(at+2, sent(n, event.ForPage, 1))
		log.at(at+2+float64(21-n)*10, accepted(n), event.Closed{Incident: n})
	}
	log.at(30_000, dispatched(21, ann), event.Closed{Incident: 21}, dispatched(22, ann), event.Blocked{Who: bob})

	got, err := measureTimes(log.scan(), period{since: start.Add(time.Second)})
	want := Times{Incidents: 22, Blocked: 1, Intervals: Intervals[Spread]{
		CallToReply:  Spread{Never: 21, Waiting: 1},
		CallToPage:   Spread{Measured: 20, Never: 1, Waiting: 1, Median: new(2.0), P90: new(2.0), P95: new(2.0), Longest: new(2.0)},
		PageToAccept: Spread{Measured: 20, Never: 1, Waiting: 1, Median: new(100.0), P90: new(180.0), P95: new(190.0), Longest: new(200.0)},
	}}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestPercentileOfFewValuesRoundsUp(t *testing.T) {
	for percent, want := range map[int]float64{1: 1, 33: 1, 34: 2, 50: 2, 90: 7} {
		if got := *percentile([]float64{1, 2, 7}, percent); got != want {
			t.Errorf("percentile %d is %v, want %v", percent, got, want)
		}
	}
}
