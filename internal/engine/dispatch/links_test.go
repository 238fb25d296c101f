package dispatch_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A surveyor is a player with a mesh behind its radio.
type surveyor struct {
	*player
	ways   map[hal.NodeID][]hal.NodeID // the relays to each node that answers traceroutes
	traced []hal.NodeID
}

// TestTheLinkTranscript plays a transcript that has a few commands of its own.
func TestTheLinkTranscript(t *testing.T) {
	const path = "testdata/links/survey.txt"
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	s := &surveyor{player: &player{}}
	s.begin(t)
	for line := range strings.Lines(string(want)) {
		if !strings.HasPrefix(line, "    ") {
			s.out.WriteString(line)
		}
		if command, ok := strings.CutPrefix(strings.TrimSpace(line), "> "); ok {
			s.obey(command)
			s.drain()
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(s.out.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(string(want), s.out.String()); diff != "" {
		t.Errorf("(-want +got); run with -update if the change is meant:\n%s", diff)
	}
}

func (s *surveyor) begin(t testing.TB) {
	s.reset(t)
	s.ways = map[hal.NodeID][]hal.NodeID{}
	s.onStep = func(_ event.Input, records []event.Record) {
		for _, record := range records {
			if alarm, ok := record.(event.Alarm); ok && alarm.Cleared {
				s.printf("· cleared %s", alarm.Alarm)
			} else if ok {
				s.printf("· alarm %s: %s", alarm.Alarm, alarm.Detail)
			}
		}
	}
	s.onSend = func(_ *event.Message, p hal.Packet) {
		if p.Kind == hal.TraceRoute {
			s.traced = append(s.traced, p.To)
			s.printf("→ %s: (traceroute, hop limit %d)", nameOf(p.To), p.HopLimit)
		}
	}
}

func (s *surveyor) obey(command string) {
	switch args := strings.Fields(command); args[0] {
	case "reset":
		s.begin(s.t)
	case "way":
		s.ways[s.id(args[1])] = nil
		for _, relay := range args[2:] {
			s.ways[s.id(args[1])] = append(s.ways[s.id(args[1])], s.id(relay))
		}
	case "off":
		delete(s.ways, s.id(args[1]))
	case "neighbors":
		s.hear(hal.Neighbors{Header: s.header(s.id(args[1])), Heard: []hal.Hop{{Node: s.id(args[2])}, {Node: s.id(args[3])}}})
	case "load":
		for range s.duration(args[2]) / time.Minute {
			s.run(time.Minute)
			s.hear(hal.Load{Channel: s.number(args[1]) / 100})
			s.drain()
			s.answerTraces()
		}
	default:
		s.do(command)
	}
}

func (s *surveyor) answerTraces() {
	for _, to := range s.traced {
		if relays, on := s.ways[to]; on {
			route := hal.Route{Header: hal.Header{From: to, Hops: new(len(relays))}}
			for _, node := range append(slices.Clone(relays), to) {
				route.Out = append(route.Out, hal.Hop{Node: node})
			}
			s.hear(route)
		}
	}
	s.traced = nil
}

// radios starts a gateway with several radios on one preset.
func radios(t *testing.T, preset string, names ...string) *rig {
	r := newRig(t, compile(t, town))
	r.boot(false)
	r.step(event.Input{Start: &event.Start{Radios: names}})
	for i, name := range names {
		r.step(event.FromRadio(name, hal.Connected{Self: gateway + hal.NodeID(i), Preset: preset, HopLimit: 3}))
	}
	return r
}

func (r *rig) overhear(radio string, from hal.NodeID, hops int, snr float32) {
	r.step(event.FromRadio(radio, hal.Battery{Header: hal.Header{From: from, Hops: &hops, SNR: snr}, Percent: 90}))
}

// queued has a resident send a text, and returns the first message for a node.
func (r *rig) queued(text string, to hal.NodeID) *event.Message {
	r.step(event.Input{Radio: "a", Text: new(r.direct(0x11, text))})
	outbox := slices.Collect(r.state.Outbox())
	return outbox[slices.IndexFunc(outbox, func(m *event.Message) bool { return m.For == to && m.Kind == hal.SendText })]
}

// tryInVain sends a message and lets its deadline pass. It says how the try went out.
func (r *rig) tryInVain(m *event.Message) (radio string, hopLimit int, deadline time.Duration) {
	radio = r.state.RadioFor(m)
	r.step(event.Input{Radio: radio, Sending: &event.Sending{Message: m.ID}})
	hopLimit, sent := r.state.Packet(r.policy, m, 0).HopLimit, r.now
	for failures := m.Parts[0].Failures; m.Parts[0].Failures == failures && r.now.Sub(sent) < time.Hour; {
		r.now = r.now.Add(time.Second)
		r.step(event.Input{})
	}
	return radio, hopLimit, r.now.Sub(sent)
}

func TestAPageTriesEachRadioFromTheBestDownAndGoesFurtherEachTime(t *testing.T) {
	r := radios(t, "short_fast", "a", "b", "c")
	r.overhear("b", 1, 0, 6)
	r.overhear("c", 1, 1, 6)
	r.overhear("a", 1, 2, -7)
	page := r.queued("!fire", 1)
	var tries []string
	for range 3 {
		radio, hopLimit, _ := r.tryInVain(page)
		tries = append(tries, fmt.Sprint(radio, hopLimit))
	}
	if want := []string{"b0", "c5", "a7"}; !slices.Equal(tries, want) {
		t.Errorf("got %v, want %v", tries, want)
	}
}

func TestAForgedHopCountCostsAPageOneTryAtMost(t *testing.T) {
	r := radios(t, "short_fast", "a", "b")
	r.overhear("a", 1, 2, 0.25)
	r.overhear("b", 1, 0, 10)
	page := r.queued("!fire", 1)
	radio, hopLimit, _ := r.tryInVain(page)
	r.overhear("b", 1, 0, 10)
	if next := r.state.RadioFor(page); radio != "b" || hopLimit != 0 || next != "a" {
		t.Errorf("it went by %s with a hop limit of %d, and goes next by %s", radio, hopLimit, next)
	}
}

func TestHopLimitsAndDeadlinesFitTheNode(t *testing.T) {
	const unheard = -1
	for _, c := range []struct {
		preset, text string
		to           hal.NodeID
		hops, limit  int
		deadline     time.Duration
	}{
		{"long_fast", "!fire", 1, unheard, 0, 45 * time.Second},
		{"short_fast", "!fire", 1, unheard, 0, 45 * time.Second},
		{"long_slow", "!fire", 1, unheard, 0, 67 * time.Second},
		{"short_fast", "!fire", 1, 0, 0, 17 * time.Second},
		{"long_fast", "!fire", 1, 4, 5, 58 * time.Second},
		{"long_fast", "!fire", 1, 7, 7, 87 * time.Second},
		{"long_fast", "!ping", 0x11, 0, 1, 25 * time.Second},
	} {
		r := radios(t, c.preset, "a")
		if c.hops != unheard {
			r.overhear("a", c.to, c.hops, 5)
		}
		if _, limit, deadline := r.tryInVain(r.queued(c.text, c.to)); limit != c.limit || deadline != c.deadline {
			t.Errorf("%+v: got a hop limit of %d and a deadline of %v", c, limit, deadline)
		}
	}
}

func TestATracerouteThatOurRadioRefusesIsNoMiss(t *testing.T) {
	r := radios(t, "long_fast", "a")
	refused := 0
	for range 12 * 60 {
		r.now = r.now.Add(time.Minute)
		r.step(event.FromRadio("a", hal.Load{}))
		for _, m := range slices.Collect(r.state.Outbox()) {
			r.step(event.Input{Radio: "a", Sending: &event.Sending{Message: m.ID}})
			r.step(event.FromRadio("a", hal.Receipt{Ref: event.Ref(m.ID, 0, 1), Stage: hal.Failed, Failure: hal.Refused}))
			refused++
		}
	}
	if alarms := slices.Collect(r.state.Alarms()); refused != 18 || len(alarms) != 0 {
		t.Errorf("%d were refused, and %d alarms stand", refused, len(alarms))
	}
}

func TestAPageLeavesARadioWhoseDutyCycleIsSpent(t *testing.T) {
	r := radios(t, "long_fast", "a", "b")
	r.step(event.FromRadio("a", hal.Connected{Self: gateway, Preset: "long_fast", Region: "EU_868"}))
	r.overhear("a", 1, 0, 6)
	page := r.queued("!fire", 1)
	var got []string
	for _, transmit := range []float64{0.01, 0.1, 0.05} {
		r.step(event.FromRadio("a", hal.Load{Transmit: transmit}))
		got = append(got, r.state.RadioFor(page))
	}
	if want := []string{"a", "b", "a"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAPageLeavesARadioThatStaysBusy(t *testing.T) {
	r := radios(t, "long_fast", "a", "b")
	r.overhear("a", 1, 0, 6)
	page := r.queued("!fire", 1)
	var got string
	for try := 1; try <= 6; try++ {
		radio := r.state.RadioFor(page)
		r.step(event.Input{Radio: radio, Sending: &event.Sending{Message: page.ID}})
		r.step(event.FromRadio(radio, hal.Receipt{Ref: event.Ref(page.ID, 0, try), Stage: hal.Failed, Failure: hal.Busy}))
		got += radio
	}
	if got != "aaaabb" {
		t.Errorf("the tries went by %s", got)
	}
}

func TestWithNothingMeasuredAPageTakesTheRadioThatLastHeardAndNeverOneThatIsDown(t *testing.T) {
	r := radios(t, "long_fast", "a", "b")
	r.step(event.FromRadio("b", hal.NodeInfo{Node: 1}))
	page := r.queued("!fire", 1)
	first, _, _ := r.tryInVain(page)
	second := r.state.RadioFor(page)
	r.step(event.FromRadio("a", hal.Disconnected{Cause: "unplugged"}))
	if got := first + second + r.state.RadioFor(page); got != "bab" {
		t.Errorf("the radios were %s", got)
	}
}
