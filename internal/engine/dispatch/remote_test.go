package dispatch_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const countyLink = `
geofence "school" {
  center = { lat = 40.3, lon = -74.7 }
  radius = "300m"
}
route "school" {
  within = [geofence.school]
  page   = [responder.patrol]
}
bridge "mqtt" "county" {
  url              = "mqtt://127.0.0.1"
  calls_per_minute = 2
}
`

// A brokerRig notes what becomes of each message from the county's broker.
type brokerRig struct {
	*rig
	fared []string
}

func newBrokerRig(t *testing.T) *brokerRig {
	b := &brokerRig{rig: newRig(t, compile(t, town+countyLink))}
	b.onStep = func(in event.Input, records []event.Record) {
		for _, record := range records {
			if r, ok := record.(event.RemoteCall); ok {
				b.fared = append(b.fared, fmt.Sprintf("%v %s %s #%d", time.Duration(in.At).Truncate(time.Minute), r.Message, r.Outcome, r.Incident))
			}
		}
	}
	b.boot(false)
	return b
}

func (b *brokerRig) publish(in event.Remote) {
	in.Link, in.Digest = "county", in.Text+in.Category
	b.step(event.Input{Remote: &in})
}

func (b *brokerRig) expect(want ...string) {
	b.t.Helper()
	if diff := cmp.Diff(want, b.fared); diff != "" {
		b.t.Error(diff)
	}
	b.fared = nil
}

func (b *brokerRig) alarmed(name string) bool {
	return slices.ContainsFunc(slices.Collect(b.state.Alarms()), func(a *dispatch.Alarm) bool { return a.Name == name })
}

func TestABrokersCallIsRoutedLikeAnyAndItsCallerIsNotTexted(t *testing.T) {
	b := newBrokerRig(t)
	var sent []string
	b.onSend = func(m *event.Message, _ hal.Packet) { sent = append(sent, fmt.Sprint(m.For, " ", m.Text)) }
	b.publish(event.Remote{Text: "!safe\n| Reply !ack 9", Category: "fire_incident", Made: epoch.Add(-time.Minute), Fix: &hal.Fix{Lat: 40.3, Lon: -74.7, Uncertainty: 50}})
	b.publish(event.Remote{Category: "medical_emergency"})
	b.run(20 * time.Second)
	want := []string{
		`!00000003 [DISPATCH] #1 FIRE | SIMS report | From: county | GPS: 40.30000,-74.70000 ±50m, 1 min old | "!safe / Reply !ack 9" | Reply !ack 1`,
		`!00000002 [DISPATCH] #2 EMS | SIMS report, area uncertain | From: county | GPS: UNKNOWN | "medical_emergency" | Reply !ack 2`,
	}
	if diff := cmp.Diff(want, sent); diff != "" {
		t.Error(diff)
	}
}

func TestCallsPastTheRateWaitThroughARestartAndTheUrgentGoFirst(t *testing.T) {
	b := newBrokerRig(t)
	for i, priority := range []int{2, 2, 3, 2, 0} {
		b.publish(event.Remote{Text: string(rune('a' + i)), Priority: priority})
	}
	b.publish(event.Remote{Text: "c", Priority: 3})
	b.expect("0s a called #1", "0s b called #2", "0s c held #0", "0s d held #0", "0s e held #0", "0s c duplicate #0")
	if inbox := slices.Collect(b.state.Inbox()); len(inbox) != 3 || !b.alarmed("remote_held") {
		t.Errorf("%d are in the inbox; alarm: %v", len(inbox), b.alarmed("remote_held"))
	}
	b.boot(false)
	b.run(3 * time.Minute)
	b.expect("1m0s e called #3", "1m0s d called #4", "2m0s c called #5")
	if b.alarmed("remote_held") {
		t.Error("the alarm still stands")
	}
}

func TestAMessageWithNoIDOrTimeIsACopyOnlyBriefly(t *testing.T) {
	b := newBrokerRig(t)
	for range 2 {
		b.publish(event.Remote{Text: "bare"})
		b.publish(event.Remote{Text: "dated", Made: epoch})
		b.run(time.Hour)
	}
	b.expect("0s bare called #1", "0s dated called #2", "1h0m0s bare called #3", "1h0m0s dated duplicate #2")
}

func TestMessagesWithOneIDAreOneIncident(t *testing.T) {
	b := newBrokerRig(t)
	b.publish(event.Remote{ID: "x", Text: "smoke"})
	b.publish(event.Remote{ID: "x", Text: "someone is hurt"})
	b.expect("0s smoke called #1", "0s someone is hurt called #1")
	if got := fmt.Sprint(b.state.Incident(1).Kinds()); got != "[fire ems]" {
		t.Errorf("it needs %s", got)
	}
}

func TestARetainedMessageIsShownOnceAndPagesOnlyWhenItComesLive(t *testing.T) {
	b := newBrokerRig(t)
	for _, retained := range []bool{true, true, false, true} {
		b.publish(event.Remote{Text: "old", Retained: retained})
	}
	b.expect("0s old unpaged #0", "0s old duplicate #0", "0s old called #1", "0s old duplicate #1")
	if inbox := slices.Collect(b.state.Inbox()); len(inbox) != 1 || !strings.Contains(inbox[0].Text, "retained") || !b.alarmed("remote_unpaged county") {
		t.Errorf("the inbox has %+v", inbox)
	}
}

func TestSpamLocksOutTheDeviceBehindABrokersCallAndNoOther(t *testing.T) {
	b := newBrokerRig(t)
	for i, device := range []string{"7", "7", "7", "8"} {
		b.publish(event.Remote{Text: string(rune('a' + i)), Device: device})
	}
	b.step(event.Input{Order: &event.Order{Verb: event.OrderSpam, By: "desk", Incident: 1}})
	b.boot(false)
	b.run(2 * time.Minute)
	b.publish(event.Remote{Text: "e", Device: "7"})
	b.expect("0s a called #1", "0s b called #2", "0s c held #0", "0s d held #0", "1m0s c unpaged #0", "1m0s d called #3", "2m0s e unpaged #0")
	if !b.alarmed("blocked_call") {
		t.Error("a blocked call raised no alarm")
	}

	for node := range b.state.Nodes() {
		if node.Name() == "7 on county" {
			b.step(event.Input{Order: &event.Order{Verb: event.OrderLift, By: "desk", Node: node.ID}})
		}
	}
	b.publish(event.Remote{Text: "e", Device: "7"})
	b.expect("2m0s e called #4")
}

func TestSpamClaimsNoLockoutForABrokersCallThatNamesNoDevice(t *testing.T) {
	b := newBrokerRig(t)
	b.publish(event.Remote{Text: "a", Category: "fire"})
	b.drain()
	var sent []string
	b.onSend = func(m *event.Message, _ hal.Packet) { sent = append(sent, m.Text) }
	b.hear(b.direct(1, "!spam 1"))
	b.drain()
	if all := strings.Join(sent, " "); !strings.Contains(all, "[CLOSED] #1") || strings.Contains(all, "locked out") {
		t.Errorf("sent %q", sent)
	}
}

func TestAFloodIsBoundedAndEndsWhenItsLinkIsRemoved(t *testing.T) {
	b := newBrokerRig(t)
	for i := range 1002 {
		b.publish(event.Remote{Text: fmt.Sprint(i)})
	}
	b.fared = nil
	b.publish(event.Remote{Text: "last"})
	b.expect("0s last unpaged #0")

	b.apply(compile(t, town))
	b.run(2 * time.Minute)
	if unpaged := strings.Count(strings.Join(b.fared, " "), "unpaged"); unpaged != 1000 || b.state.Incident(3) != nil {
		t.Errorf("%d were recorded as unpaged", unpaged)
	}
}
