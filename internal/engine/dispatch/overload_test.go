package dispatch_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	maxOpen                  = 10
	firstInvented hal.NodeID = 0x1000
	lateCaller    hal.NodeID = 0x11
)

// An overload is a gateway that invented ids have filled with calls.
type overload struct {
	*rig
	turnedAway []event.TurnedAway
}

func newOverload(t *testing.T, more string) *overload {
	o := &overload{rig: newRig(t, compile(t, fmt.Sprintf("%s\ndispatch { max_open = %d }\n%s", town, maxOpen, more)))}
	o.onStep = func(_ event.Input, records []event.Record) {
		for _, record := range records {
			if r, ok := record.(event.TurnedAway); ok {
				o.turnedAway = append(o.turnedAway, r)
			}
		}
	}
	o.boot(false)
	return o
}

func (o *overload) flood(count int, body string) {
	for i := range hal.NodeID(count) {
		o.hear(o.direct(firstInvented+i, body))
	}
}

func (o *overload) open() int { return len(slices.Collect(o.state.Incidents())) }

func (o *overload) alarmed() bool {
	return slices.ContainsFunc(slices.Collect(o.state.Alarms()), func(a *dispatch.Alarm) bool { return a.Name == "overload" })
}

func TestInventedCallsAreBoundedRecordedAndAlarmed(t *testing.T) {
	const calls = 300
	for _, body := range []string{"!fire barn", "!911", "help, fire"} {
		t.Run(body, func(t *testing.T) {
			o := newOverload(t, "")
			o.flood(calls, body)
			if queued := len(slices.Collect(o.state.Outbox())); queued > 10*maxOpen {
				t.Errorf("%d messages are queued", queued)
			}
			o.run(5 * time.Minute) // silence at each menu that was shown must page
			if o.open() != maxOpen+1 || len(o.turnedAway) != calls-maxOpen || !o.alarmed() {
				t.Fatalf("%d are open, %d turned away, alarm %v", o.open(), len(o.turnedAway), o.alarmed())
			}
			inbox := slices.Collect(o.state.Inbox())
			if last := inbox[len(inbox)-1]; last.From != firstInvented+calls-1 || last.Text != body || last.Kind != dispatch.InboxOverflow {
				t.Errorf("the inbox ends with %+v", last)
			}
		})
	}
}

func TestACallerWhoIsTurnedAwayIsNeverToldThatHelpIsComing(t *testing.T) {
	o := newOverload(t, "")
	var told []string
	o.onSend = func(_ *event.Message, p hal.Packet) {
		if p.To == lateCaller {
			told = append(told, p.Text)
		}
	}
	o.flood(maxOpen, "!fire")
	o.hear(o.direct(lateCaller, "!ems"))
	o.run(10 * time.Minute)
	o.hear(o.direct(2, "!ack 11"))
	o.run(time.Minute)
	if len(told) != 1 || !strings.Contains(told[0], "may not come") {
		t.Errorf("the caller was told %q", told)
	}
}

func TestAnOverloadStopsNobodyWhoIsVouchedForAndNoCallUnderWay(t *testing.T) {
	o := newOverload(t, "")
	o.flood(maxOpen, "!fire")
	o.hear(o.direct(firstInvented, "!ems"))
	o.hear(o.direct(1, "!sos"))
	o.step(event.Input{Order: &event.Order{Verb: event.OrderEnrol, Node: 7, Key: hal.Key(privateKeyOf(7).Public())}})
	o.hear(o.direct(7, "!sos"))
	if needs := o.state.Incident(1).Needs; len(needs) != 2 || o.open() != maxOpen+2 || o.alarmed() {
		t.Fatalf("%d needs, %d open, alarm %v", len(needs), o.open(), o.alarmed())
	}
	o.hear(o.direct(lateCaller, "!ems"))
	o.step(event.Input{Order: &event.Order{Verb: event.OrderCall, By: "pat", Node: lateCaller, Kind: "ems"}})
	if len(o.turnedAway) != 1 || o.state.Node(lateCaller).Incident == 0 {
		t.Error("the dispatcher could not take a call that was turned away")
	}
	for m := range o.state.Outbox() {
		if m.Purpose == event.ForOverload {
			t.Errorf("the caller is still to be told %q", m.Text)
		}
	}
}

func TestClosingACallMakesRoomForAnother(t *testing.T) {
	o := newOverload(t, "")
	o.flood(2*maxOpen, "!fire")
	o.hear(o.direct(1, "!close 3"))
	if o.hear(o.direct(lateCaller, "!ems")); o.state.Incident(3) != nil || o.state.Node(lateCaller).Incident == 0 {
		t.Errorf("%d are open, and the late caller has #%d", o.open(), o.state.Node(lateCaller).Incident)
	}
}

func TestEveryWayOfCallingWithoutACredentialJoinsTheOverflow(t *testing.T) {
	const ways = `
trigger "alarm" {
  on = "detection"
  open {
    kind = "fire"
    text = "smoke"
  }
}
bridge "mqtt" "county" {
  url        = "mqtt://127.0.0.1"
  take_calls = true
}`
	for name, in := range map[string]event.Input{
		"SIMS by radio": {Radio: "radio", SIMS: &event.SIMS{Heard: &hal.Header{From: lateCaller, ID: 1}, Digest: "a", Text: "fire"}},
		"SIMS by HTTP":  {SIMS: &event.SIMS{Device: "1", Digest: "a", Text: "fire"}},
		"a broker":      {Remote: &event.Remote{Link: "county", Digest: "a", Text: "fire"}},
		"a trigger":     event.FromRadio("radio", hal.Detection{Header: hal.Header{From: lateCaller, ID: 1}, Text: "smoke"}),
	} {
		t.Run(name, func(t *testing.T) {
			o := newOverload(t, ways)
			o.flood(maxOpen, "!fire")
			o.step(in)
			if len(o.turnedAway) != 1 || !o.state.Incident(o.turnedAway[0].Incident).Waiting() {
				t.Fatalf("nothing pages for %+v", o.turnedAway)
			}
			if inbox := slices.Collect(o.state.Inbox()); o.open() != maxOpen+1 || !o.alarmed() || len(inbox) != 1 {
				t.Errorf("%d are open, %d in the inbox, alarm %v", o.open(), len(inbox), o.alarmed())
			}
		})
	}
}

func TestACrowdedOutboxPutsOffOnlyTheRoundsOfCallsWhosePageHasNotLeft(t *testing.T) {
	r := newRig(t, compile(t, town))
	r.boot(false)
	r.hear(r.direct(lateCaller, "!fire"))
	r.drain()
	for i := range hal.NodeID(700) {
		r.hear(r.direct(firstInvented+i, "!fire"))
	}
	var escalated []int
	r.onStep = func(_ event.Input, records []event.Record) {
		for _, record := range records {
			if e, ok := record.(event.Escalated); ok {
				escalated = append(escalated, e.Incident)
			}
		}
	}
	r.now = r.now.Add(r.policy.Dispatch.EscalateAfter)
	if r.step(event.Input{}); !slices.Equal(escalated, []int{1}) {
		t.Fatalf("%d escalated", len(escalated))
	}
	if r.run(r.policy.Dispatch.RepeatEvery); !slices.Contains(escalated, 2) {
		t.Errorf("the call whose page has left since is not among %v", escalated)
	}
}

// BenchmarkOverloadedRound is the longest step that invented calls can cause:
// the default number of them escalate to everyone at the same moment.
func BenchmarkOverloadedRound(b *testing.B) {
	source := town
	for i := 4; i <= 20; i++ {
		source += fmt.Sprintf("responder \"r%d\" { node = %q }\n", i, hal.NodeID(0x200+i))
	}
	r := newRig(b, compile(b, source))
	r.boot(false)
	for i := range hal.NodeID(r.policy.Dispatch.MaxOpen) {
		r.hear(r.direct(firstInvented+i, "!fire"))
	}
	for b.Loop() {
		r.now = r.now.Add(r.policy.Dispatch.RepeatEvery)
		r.step(event.Input{})
	}
	b.ReportMetric(float64(len(slices.Collect(r.state.Outbox()))), "queued")
}
