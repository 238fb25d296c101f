package review

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var (
	zone  = time.FixedZone("EST", -5*3600)
	start = time.Date(2026, 3, 1, 22, 0, 0, 0, zone)
	ann   = event.Who{Sender: 0x11, Phone: "Ann <Ü>"}
	bob   = event.Who{Sender: 0x12, Phone: "Bob"}
)

// A story is a log in memory, written as the gateway writes one.
type story struct {
	head  audit.Head
	lines [][]byte
	skew  time.Duration // of the wall clock
}

func (s *story) LogSpan() (first, last uint64, err error)      { return 1, s.head.Seq, nil }
func (s *story) LogLines(first, last uint64) ([][]byte, error) { return s.lines[first-1 : last], nil }
func (s *story) scan() *scan                                   { return newScan(context.Background(), s) }

func (s *story) at(seconds float64, records ...event.Record) { s.over("serial", seconds, records...) }

func (s *story) over(radio string, seconds float64, records ...event.Record) {
	since := time.Duration(math.Round(seconds*1000)) * time.Millisecond
	in := event.Input{Time: start.Add(since + s.skew), At: event.Tick(since), Radio: radio}
	audit.Describe(in, records, zone, "0123456789ab", func(e audit.Entry) {
		line, err := s.head.Append(e)
		if err != nil {
			panic(err)
		}
		s.lines = append(s.lines, line)
	})
}

func dispatched(incident int, who event.Who) event.Dispatched {
	return event.Dispatched{Who: who, Incident: incident, Kind: "fire", Routes: []string{"north"}, Rules: []string{"town.hcl:9"}, Paged: []string{"engine"}}
}

func sent(incident int, purpose event.Purpose, to hal.NodeID) event.Delivery {
	return event.Delivery{Incident: incident, Purpose: purpose, To: to, Stage: hal.Sent}
}

func accepted(incident int) event.Responded {
	return event.Responded{Incident: incident, Responder: "engine", Progress: "accepted", Kinds: []string{"fire"}}
}

func TestScansMeetEveryLineOnceAcrossChunks(t *testing.T) {
	for _, length := range []int{0, 1, chunk, chunk + 1, 2*chunk + 7} {
		var log story
		var want, forward, backward []uint64
		for i := range length {
			log.at(0)
			want = append(want, uint64(i+1))
		}
		for l := range log.scan().from(1) {
			forward = append(forward, l.seq())
		}
		for l := range log.scan().before(math.MaxUint64) {
			backward = append(backward, l.seq())
		}
		slices.Reverse(backward)
		if !slices.Equal(forward, want) || !slices.Equal(backward, want) {
			t.Errorf("of %d lines, read %d forward and %d backward", length, len(forward), len(backward))
		}
	}
}

func TestScanEndsWithItsRequest(t *testing.T) {
	var log story
	log.at(0, dispatched(1, ann))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := measureTimes(newScan(ctx, &log), period{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSecondScanWaitsItsTurn(t *testing.T) {
	one := make(turn, 1)
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	err := one.do(t.Context(), func() {
		if one.do(impatient, func() { t.Error("two scans ran at once") }) == nil {
			t.Error("the second scan was not refused")
		}
	})
	if err != nil || len(one) != 0 {
		t.Errorf("error %v, and %d turns still held", err, len(one))
	}
}

func BenchmarkMillionLines(b *testing.B) {
	var log story
	for n := 1; len(log.lines) < 1_000_000; n++ {
		at := float64(n * 100)
		log.at(at, event.Received{Who: ann, Message: "!fire barn"}, dispatched(n, ann))
		for range 10 {
			log.at(at+1, event.Transmitted{Incident: n, Purpose: event.ForPage, Text: "FIRE barn"})
			log.at(at+2, sent(n, event.ForPage, 1))
		}
		log.at(at+30, accepted(n), event.Closed{Incident: n})
	}
	run := func(name string, work func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := work(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("search", func() error {
		_, err := search(log.scan(), filterOf(b, "words=absent"), math.MaxUint64, defaultLimit, narrator{zone: zone})
		return err
	})
	run("times", func() error {
		_, err := measureTimes(log.scan(), period{})
		return err
	})
	run("report", func() error {
		_, err := review(log.scan(), 20_000, town, noPolicy)
		return err
	})
}
