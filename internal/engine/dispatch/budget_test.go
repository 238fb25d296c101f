package dispatch_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// A slowRig has a radio that takes time, and that repeats a text up to three
// times as the firmware does. It notes each frame that it transmits.
type slowRig struct {
	*rig
	rng    *rand.Rand
	region string
	frames []frame
	news   []news // in order of time
	texts  []string
}

type frame struct {
	at     event.Tick
	length time.Duration
}

type news struct {
	at      event.Tick
	receipt hal.Receipt
}

func newSlowRig(t *testing.T, seed uint64, region, hcl string) *slowRig {
	r := &slowRig{rig: newRig(t, compile(t, town+hcl)), rng: rand.New(rand.NewPCG(seed, 6)), region: region}
	r.restart()
	return r
}

func (r *slowRig) restart() {
	r.news = nil
	r.boot(false)
	r.hear(hal.Connected{Self: gateway, Region: r.region, Preset: "long_fast", HopLimit: 3})
}

func (r *slowRig) pass(d time.Duration) {
	for end := r.now.Add(d); r.now < end; {
		turn, wait := r.state.Next(r.policy, dispatch.Offer{Radio: "radio", Now: r.now, Wait: r.radioWait})
		if turn.Message != nil {
			r.step(event.Input{Radio: "radio", Sending: &event.Sending{Message: turn.Message.ID, Part: turn.Part}})
			r.transmit(r.state.Packet(r.policy, turn.Message, turn.Part))
			continue
		}
		if wait <= 0 {
			r.t.Fatalf("nothing to send, and a wait of %v", wait)
		}
		r.sleep(r.now.Add(min(wait, end.Sub(r.now))))
	}
}

// sleep ends early for a timer or for the radio's news.
func (r *slowRig) sleep(until event.Tick) {
	due, armed := r.state.NextTimer()
	switch {
	case len(r.news) > 0 && r.news[0].at <= until && (!armed || r.news[0].at <= due):
		first := r.news[0]
		r.now, r.news = first.at, r.news[1:]
		r.hear(first.receipt)
	case armed && due <= until:
		r.now = max(r.now, due)
		r.step(event.Input{})
	default:
		r.now = until
	}
}

func (r *slowRig) transmit(p hal.Packet) {
	modem, _ := lora.Preset("long_fast", r.region)
	r.hear(hal.Receipt{Ref: p.Ref, Stage: hal.Sent})
	if p.Kind != hal.SendText {
		if p.Kind != hal.RestoreKey {
			r.frames = append(r.frames, frame{r.now, modem.Airtime(lora.AckFrame)})
		}
		return
	}
	r.nextText, r.texts = r.now.Add(textGap), append(r.texts, p.Text)
	length, at := modem.Airtime(lora.TextFrame(len(p.Text), p.To != hal.Broadcast)), r.now
	outcome := hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.NoAnswer}
	for range 3 {
		r.frames = append(r.frames, frame{at, length})
		if at = at.Add(2*length + 4*time.Second); r.rng.IntN(3) > 0 {
			r.frames = append(r.frames, frame{at, modem.Airtime(lora.AckFrame)})
			outcome = hal.Receipt{Ref: p.Ref, Stage: hal.Delivered}
			break
		}
		at = at.Add(2 * time.Second)
	}
	r.news = append(r.news, news{at, outcome})
	slices.SortStableFunc(r.news, func(a, b news) int { return int(a.at.Sub(b.at) / time.Millisecond) })
}

// busiestHour is the most that was transmitted in any hour.
func (r *slowRig) busiestHour() (most time.Duration) {
	for _, first := range r.frames {
		var sum time.Duration
		for _, f := range r.frames {
			if since := f.at.Sub(first.at); since >= 0 && since <= time.Hour+first.length {
				sum += f.length
			}
		}
		most = max(most, sum)
	}
	return most
}

// flood asks more of the radio than it can do, with power cuts.
func (r *slowRig) flood(rounds int) {
	for range rounds {
		from := 0x1000 + hal.NodeID(r.rng.IntN(12))
		r.hear(r.direct(from, pick(r.rng, "!ping", "!ping", "!status", "!fire barn", "!ems", "!help", "two are hurt", "!safe")))
		if open := slices.Collect(r.state.Incidents()); len(open) > 3 {
			r.step(event.Input{Order: &event.Order{By: "desk", Verb: event.OrderClose, Incident: open[0].Number}})
		}
		if r.rng.IntN(60) == 0 {
			r.restart()
		}
		r.pass(pick(r.rng, time.Second, 10*time.Second, 100*time.Second))
	}
}

func TestTheDutyCycleIsNeverExceededInAnyHour(t *testing.T) {
	for seed := range uint64(6) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			region := []string{"EU_868", "EU_866", "UA_868"}[seed%3]
			r := newSlowRig(t, seed, region, `airtime { reserve = "10%" }`)
			r.flood(250)
			allowed := time.Duration(lora.DutyCycle(region) * float64(time.Hour))
			if most := r.busiestHour(); most > allowed || most < allowed/3 {
				t.Errorf("%s allows %v an hour, and the radio sent %v", region, allowed, most)
			}
		})
	}
}

func TestNothingWaitsForEver(t *testing.T) {
	for seed := range uint64(6) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := newSlowRig(t, seed, []string{"US", "EU_868"}[seed%2], fmt.Sprintf(`airtime { budget = "%d%%" }`, 5+15*seed))
			r.flood(80)
			r.hear(hal.Load{Channel: 0.9, Transmit: 0.1})
			for _, inc := range slices.Collect(r.state.Incidents()) {
				r.step(event.Input{Order: &event.Order{By: "desk", Verb: event.OrderAck, Incident: inc.Number}})
			}
			r.pass(4 * time.Hour)
			for m := range r.state.Outbox() {
				if r.now.Sub(m.Queued) > time.Hour {
					t.Errorf("still waiting: %+v", m)
				}
			}
		})
	}
}

func TestRoutineTrafficCannotSpendAFirstPagesDutyCycle(t *testing.T) {
	r := newSlowRig(t, 1, "EU_868", `
traffic_class "routine" {
  priority = "critical"
  ceiling  = "100%"
}`)
	var shed []event.Abandoned
	r.onStep = func(_ event.Input, records []event.Record) {
		for _, record := range records {
			if a, ok := record.(event.Abandoned); ok && a.Reason == "expired" {
				shed = append(shed, a)
			}
		}
	}
	for i := range 300 {
		r.hear(r.direct(0x1000+hal.NodeID(i), "!status"))
		r.pass(10 * time.Second)
	}
	if len(shed) == 0 || shed[0].Class != "routine" {
		t.Errorf("shed: %+v", shed)
	}
	view := report.View{State: r.state, Policy: r.policy, Now: r.now}.Airtime()[0]
	if routine := view.Classes[3]; view.DutyLimit != 0.1 || view.DutyUsed < 0.05 || view.DutyUsed > 0.06 || routine.Queue == 0 || slices.Max(routine.Minutes) == 0 {
		t.Errorf("the report is %+v", view)
	}
	r.hear(r.direct(0x11, "!fire"))
	r.pass(time.Millisecond)
	if last := r.texts[len(r.texts)-1]; !strings.HasPrefix(last, "[DISPATCH] #1") {
		t.Errorf("the last text is %q", last)
	}
}

func TestTextsForOneNodeShareAPacketOnACongestedChannel(t *testing.T) {
	r := newSlowRig(t, 1, "US", "")
	r.hear(hal.Load{Channel: 0.5})
	r.hear(r.direct(0x11, "!fire"))
	r.pass(time.Minute)
	if !slices.ContainsFunc(r.texts, func(text string) bool { return strings.Contains(text, "Send !safe.\nWhere are you?") }) {
		t.Errorf("the texts are %q", r.texts)
	}
}
