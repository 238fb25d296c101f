package dispatch_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func (r *rig) view() report.View { return report.View{State: r.state, Policy: r.policy, Now: r.now} }

func (p *player) showDrills() {
	drills, roll := p.view().Drills(), p.view().RollCall()
	for _, test := range drills.TestPages {
		var parts []string
		for _, r := range test.Responders {
			if parts = append(parts, r.Responder+" "+r.State); r.AcceptSeconds != nil {
				parts[len(parts)-1] += fmt.Sprintf(" after %d s (late: %t)", *r.AcceptSeconds, r.Late)
			}
		}
		p.printf("= test page %d: %s", test.Number, strings.Join(parts, ", "))
	}
	if d := drills.Drill; d != nil {
		p.printf("= drill %d, running: %t", d.Number, d.Running)
		for _, call := range d.Calls {
			p.printf("= exercise #%d %s %s", call.Number, call.Title, call.Status)
		}
	}
	for _, r := range roll.Residents {
		p.printf("= roll: %s %s, asked %d%s", r.Name, r.State, r.Asks, map[bool]string{true: ", unverified"}[r.Unverified])
	}
}

// A calendar is a gateway in New York with one schedule. It starts on the
// Saturday before daylight saving begins, at 17:00.
type calendar struct {
	*rig
	seen []string
}

func newCalendar(t *testing.T, days, at string) *calendar {
	source := strings.Replace(town, "UTC", "America/New_York", 1) + fmt.Sprintf("test_page \"weekly\" {\n days = [%q]\n at = %q\n}\n", days, at)
	c := &calendar{rig: newRig(t, compile(t, source))}
	c.onStep = func(in event.Input, records []event.Record) {
		for _, record := range records {
			if r, ok := record.(event.Tested); ok && r.Act != event.DrillEnded {
				c.seen = append(c.seen, fmt.Sprint(in.Time.In(c.policy.Town.Zone).Format("Jan 2 15:04 "), r.Act))
			}
		}
	}
	c.boot(false)
	return c
}

func (c *calendar) jump(d time.Duration) {
	c.skew += d
	c.step(event.Input{})
}

func (c *calendar) expect(want string) {
	c.t.Helper()
	if got := strings.Join(c.seen, ", "); got != want {
		c.t.Errorf("the test pages were %q, want %q", got, want)
	}
}

const day = 24 * time.Hour

func TestAScheduledPageKeepsTheTownsTimeThroughDaylightSaving(t *testing.T) {
	c := newCalendar(t, "sat", "7pm")
	c.run(15 * day)
	c.expect("Mar 7 19:00 started, Mar 14 19:00 started, Mar 21 19:00 started")

	c = newCalendar(t, "sun-mon", "02:30") // which Sunday lacks
	c.run(3 * day)
	c.expect("Mar 8 01:30 started, Mar 9 02:30 started")

	c = newCalendar(t, "sun-mon", "01:30") // which Sunday has twice
	c.jump(238 * day)
	c.run(3 * day)
	c.expect("Oct 31 18:00 skipped, Nov 1 01:30 started, Nov 2 01:30 started")
}

func TestAnOutageGivesOneLatePageOrNone(t *testing.T) {
	c := newCalendar(t, "mon-sun", "19:00")
	c.now = c.now.Add(30*day + 90*time.Minute)
	c.boot(false)
	c.run(time.Hour)
	c.boot(false)
	c.now = c.now.Add(30 * day)
	c.boot(true)
	c.run(day)
	c.expect("Apr 6 19:31 started, May 6 20:30 skipped, May 7 19:00 started")
}

func TestAWaywardClockCannotRepeatAPage(t *testing.T) {
	c := newCalendar(t, "mon-sun", "19:00")
	c.run(150 * time.Minute)
	for range 5 {
		c.jump(-time.Hour)
		c.run(time.Hour)
		c.jump(day)
	}
	c.expect("Mar 7 19:00 started")

	c.jump(3650 * day)
	c.jump(-3655 * day)
	c.run(day)
	c.expect("Mar 7 19:00 started, Mar 8 19:00 started")
}

func TestAScheduledPageWaitsForARealCall(t *testing.T) {
	c := newCalendar(t, "sat-sun", "17:10")
	c.hear(c.direct(0x11, "!fire"))
	c.run(20*time.Minute + time.Second)
	c.hear(c.direct(1, "!ack 1"))
	c.run(day - 2*time.Hour)
	c.hear(c.direct(0x12, "!fire"))
	c.run(2 * time.Hour)
	c.expect("Mar 7 17:21 started, Mar 8 18:10 skipped")
}

func TestARollCallOfHundredsKeepsToItsShareAndDelaysNoPage(t *testing.T) {
	const residents = 300
	r := newRig(t, compile(t, town))
	var known []hal.KnownNode
	for id := range hal.NodeID(residents) {
		known = append(known, hal.KnownNode{NodeInfo: hal.NodeInfo{Node: 0x1000 + id, Key: keyOf(0x1000 + id)}})
	}
	r.boot(false, known...)
	var sent []event.Purpose
	asked := map[hal.NodeID]int{}
	var used time.Duration
	r.onSend = func(m *event.Message, _ hal.Packet) {
		if sent = append(sent, m.Purpose); m.Purpose == event.ForRollCall {
			cost := m.Parts[0].Charge.Channel
			used, r.now = used+cost, r.now.Add(cost) // the ACK takes as long as expected
			if asked[m.For]++; asked[m.For] > 1 && len(asked) < residents {
				t.Fatalf("%s was asked again before all were asked once", m.For)
			}
		}
	}
	r.step(event.Input{Order: &event.Order{Verb: event.OrderRollCall}})
	r.run(time.Hour)
	share := used.Hours()
	if share < 0.2 || share > 0.27 || r.state.QueueDepth() != 1 { // half of a 50% budget, and a minute's burst
		t.Errorf("the roll call took %.0f%% of the channel, and has %d texts queued", 100*share, r.state.QueueDepth())
	}
	t.Logf("%d were asked in an hour, on %.0f%% of the channel", len(asked), 100*share)

	sent = nil
	r.hear(r.direct(0x11, "!fire"))
	r.run(textGap)
	same(t, "the next packet", sent[:1], []event.Purpose{event.ForPage})
	r.hear(r.direct(1, "!ack 1"))
	r.boot(true)
	r.run(6 * time.Hour)
	same(t, "the counts", r.state.RollCounts(), event.RollCounts{Residents: residents, Unanswered: residents})

	r.run(31 * day)
	same(t, "the roll call that is kept", r.view().RollCall().Number, 0)
}
