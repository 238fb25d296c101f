package dispatch_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func TestHistoryKeepsTheFirstTwoAndTheLastTen(t *testing.T) {
	r := newRig(t, compile(t, town))
	r.boot(false)
	r.hear(r.direct(0x11, "!ems it began"))
	for i := range 30 {
		r.hear(r.direct(0x11, fmt.Sprint("line ", i)))
	}
	var got []string
	for _, entry := range r.state.Incident(1).History {
		got = append(got, entry.Text)
	}
	want := []string{"it began", "Where are you? Send an address, a landmark or coordinates."}
	for i := 20; i < 30; i++ {
		want = append(want, fmt.Sprint("line ", i))
	}
	if !slices.Equal(got, want) {
		t.Errorf("history = %q", got)
	}
}

func TestInventedNodesPushOutNobodyWhoMatters(t *testing.T) {
	p, state := compile(t, town), &dispatch.State{}
	hear := func(at int, e hal.Event) {
		in := event.FromRadio("radio", e)
		in.At = event.Tick(at)
		dispatch.Step(state, p, in)
	}
	dispatch.Step(state, p, event.Input{Start: &event.Start{}})
	hear(1, hal.Text{Header: hal.Header{From: 0x11}, Body: "!fire"})
	hear(2, hal.Text{Header: hal.Header{From: 0x12}, Body: "!911"})
	hear(3, hal.NodeInfo{Node: 0x13, Key: keyOf(0x13)})
	for i := range dispatch.MaxNodes + 50 {
		hear(4+i, hal.NodeInfo{Node: 0x1000 + hal.NodeID(i)})
	}
	if n := len(slices.Collect(state.Nodes())); n > dispatch.MaxNodes || n < dispatch.MaxNodes*99/100 {
		t.Errorf("%d nodes are kept", n)
	}
	for _, id := range []hal.NodeID{1, 0x11, 0x12, 0x13} {
		if state.Node(id) == nil {
			t.Errorf("%s was forgotten", id)
		}
	}
}

func TestFloodsLeaveTheOutboxAndInboxBounded(t *testing.T) {
	r := newRig(t, compile(t, town))
	r.boot(false)
	r.hear(hal.Undecryptable{Header: r.header(0x11)})
	for i := range 400 {
		r.hear(r.direct(0x12, fmt.Sprint("!fire again ", i)))
		r.hear(r.direct(0x1000+hal.NodeID(i), "hello"))
		if i < 100 {
			r.hear(hal.Undecryptable{Header: r.header(0x2000 + hal.NodeID(i))})
		}
	}
	if n := len(slices.Collect(r.state.Outbox())); n > 50 {
		t.Errorf("%d messages are queued", n)
	}
	inbox := slices.Collect(r.state.Inbox())
	if len(inbox) != dispatch.MaxInbox || inbox[0].From != 0x11 {
		t.Errorf("the inbox has %d entries, from %s on", len(inbox), inbox[0].From)
	}
}

func TestForgedTrafficCannotMakeRoomForAReplay(t *testing.T) {
	r := newRig(t, compile(t, town))
	r.boot(false)
	oldClose := r.direct(1, "!close")
	r.hear(oldClose)
	r.hear(r.direct(0x11, "!fire"))
	for range 500 {
		r.hear(hal.Text{Header: r.header(1), Body: "noise"})
	}
	if r.hear(oldClose); r.state.Incident(1) == nil {
		t.Error("a replayed !close closed an incident")
	}
}

func TestAMessageTakesTheRadioThatHeardItsRecipientAndThenTheOther(t *testing.T) {
	r := newRig(t, compile(t, town))
	r.boot(false)
	r.step(event.FromRadio("second", hal.Connected{Self: gateway + 1}))
	r.step(event.FromRadio("second", hal.NodeInfo{Node: 1}))
	r.hear(r.direct(0x11, "!fire"))
	page := slices.Collect(r.state.Outbox())[0]
	if got := r.state.RadioFor(page); page.Purpose != event.ForPage || got != "second" {
		t.Fatalf("the %s takes %q", page.Purpose, got)
	}
	r.fates[1] = "no_answer"
	if r.drain(); r.state.RadioFor(page) != "radio" {
		t.Error("the retry takes the radio that failed")
	}
	r.hear(hal.Disconnected{Cause: "unplugged"})
	if r.state.RadioFor(page) != "second" {
		t.Error("the retry takes a radio that is down")
	}
}
