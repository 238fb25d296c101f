package dispatch_test

import (
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func foremost(r *rig, m *event.Message) bool {
	r.step(event.Input{Radio: "a", Sending: &event.Sending{Message: m.ID}})
	return r.state.Packet(r.policy, m, 0).Foremost
}

// loadedFor lets time pass, with the radio reporting a load and sending nothing.
func (r *rig) loadedFor(d time.Duration, load float64) {
	for end := r.now.Add(d); r.now < end; r.now = r.now.Add(time.Second) {
		r.step(event.FromRadio("a", hal.Load{Channel: load}))
	}
}

func (r *rig) next() (*event.Message, time.Duration) {
	turn, wait := r.state.Next(r.policy, dispatch.Offer{Radio: "a", Now: r.now, Wait: r.radioWait})
	return turn.Message, wait
}

func (r *rig) tell(m *event.Message, stage hal.Stage) {
	r.step(event.FromRadio("a", hal.Receipt{Ref: event.Ref(m.ID, 0, m.Parts[0].Tries), Stage: stage}))
}

func TestALoneCallsFirstTryGoesAheadOfTheRadiosAcknowledgements(t *testing.T) {
	lone := radios(t, "long_fast", "a")
	if !foremost(lone, lone.queued("!fire", 1)) {
		t.Error("a lone call's page waits behind acknowledgements")
	}

	retried := radios(t, "long_fast", "a")
	page := retried.queued("!fire", 1)
	if retried.tryInVain(page); foremost(retried, page) {
		t.Error("a second try holds acknowledgements up")
	}

	surge := radios(t, "long_fast", "a")
	surge.step(event.Input{Radio: "a", Text: new(surge.direct(0x12, "!police"))})
	if foremost(surge, surge.queued("!fire", 1)) {
		t.Error("a page holds acknowledgements up while another call waits")
	}
}

func TestAPageThatNobodyHasAfterThreeMinutesGoesAheadOfAcknowledgements(t *testing.T) {
	for waited, want := range map[time.Duration]bool{179 * time.Second: false, 180 * time.Second: true} {
		r := radios(t, "long_fast", "a")
		r.step(event.Input{Radio: "a", Text: new(r.direct(0x12, "!police"))})
		page := r.queued("!fire", 1)
		if r.loadedFor(waited, 0.9); foremost(r, page) != want {
			t.Errorf("after %v it goes ahead: %v", waited, !want)
		}
	}

	r := radios(t, "long_fast", "a")
	page := r.queued("!fire", 1)
	foremost(r, page)
	r.tell(page, hal.Delivered)
	r.loadedFor(200*time.Second, 0.1)
	outbox := slices.Collect(r.state.Outbox())
	if escalated := outbox[slices.IndexFunc(outbox, func(m *event.Message) bool { return m.For == 2 })]; foremost(r, escalated) {
		t.Error("a call that a responder has holds acknowledgements up")
	}
}

func TestAJammedRadioIsGivenTheNextPageWhenTheLastHasLeftIt(t *testing.T) {
	for name, c := range map[string]struct {
		load  float64
		stage hal.Stage
		want  time.Duration
	}{
		"busy":                  {0.7, hal.Sent, 0},
		"jammed":                {0.9, hal.Sent, 40 * time.Second},
		"jammed, and it's left": {0.9, hal.Relayed, 0},
	} {
		r := radios(t, "long_fast", "a")
		first := r.queued("!fire", 1)
		foremost(r, first)
		r.tell(first, c.stage)
		r.step(event.Input{Radio: "a", Text: new(r.direct(0x12, "!police"))})
		r.loadedFor(20*time.Second, c.load)
		if m, wait := r.next(); wait != c.want || (wait == 0 && m.Priority != event.FirstPage) {
			t.Errorf("%s: %+v after %v, want a first page after %v", name, m, wait, c.want)
		}
	}
}

func TestTalkWaitsForAJamToPassWhilePatienceLasts(t *testing.T) {
	r := radios(t, "long_fast", "a")
	r.loadedFor(time.Second, 0.9)
	page := r.queued("!fire", 1)
	foremost(r, page)
	r.tell(page, hal.Delivered)
	if m, wait := r.next(); m != nil || wait != 2*time.Minute {
		t.Errorf("in a jam, %+v goes after %v", m, wait)
	}
	r.loadedFor(time.Second, 0.5)
	if m, _ := r.next(); m == nil || m.For != 0x11 {
		t.Errorf("after the jam, %+v goes, and not the caller's answer", m)
	}
}

func TestAJamPutsOffOnlyARoundThatWouldQueueBehindTheCallsOwnPage(t *testing.T) {
	for name, c := range map[string]struct {
		load    float64
		prepare func(*rig, *event.Message)
		want    bool
	}{
		"jammed":                  {0.9, func(*rig, *event.Message) {}, false},
		"busy":                    {0.7, func(*rig, *event.Message) {}, true},
		"the page has left":       {0.9, func(r *rig, m *event.Message) { foremost(r, m); r.tell(m, hal.Delivered) }, true},
		"a second radio is clear": {0.9, func(r *rig, _ *event.Message) { r.step(event.FromRadio("b", hal.Connected{Self: gateway + 1})) }, true},
		"someone is on the LAN":   {0.9, func(r *rig, _ *event.Message) { r.state.Node(2).Rooms = 1 }, true},
	} {
		r := radios(t, "long_fast", "a")
		c.prepare(r, r.queued("!fire", 1))
		r.loadedFor(150*time.Second, c.load)
		if escalated := len(r.state.Incident(1).Needs[0].Paged) > 1; escalated != c.want {
			t.Errorf("%s: escalated is %v", name, escalated)
		}
	}
}
