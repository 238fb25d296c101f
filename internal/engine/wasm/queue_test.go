package wasm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// busy returns a plugin that waits at a gate, in call 1.
func busy(r *rig, hook sdk.Hook, limits Limits) (*Plugin, *gate) {
	g := newGate(r.t)
	p := r.start(Spec{Origins: []string{g.origin}, Limits: limits})
	r.submit(p, event.PluginCall{Call: 1, Hook: hook, Text: "http " + g.origin}, patience)
	receive(r.t, g.arrived)
	return p, g
}

func greeting(call int, hook sdk.Hook, incident int) event.PluginCall {
	return event.PluginCall{Call: call, Hook: hook, Incident: incident, Text: "greet"}
}

// next checks the number and outcome of the results that come next.
func (r *rig) next(wants ...string) {
	r.t.Helper()
	for _, want := range wants {
		result := receive(r.t, r.results)
		contains(r.t, fmt.Sprint(result.Call, " ", outcome(result)), want)
	}
}

func TestTriageGoesFirstAndChatIsShedFirst(t *testing.T) {
	r := newRig(t)
	p, g := busy(r, sdk.HookIncident, Limits{Queue: 4})
	r.submit(p, greeting(2, sdk.HookChat, 0), patience)
	r.submit(p, greeting(3, sdk.HookChat, 0), patience)
	r.submit(p, greeting(4, sdk.HookIncident, 0), patience)
	r.submit(p, greeting(5, sdk.HookTriage, 1), patience)
	if err := p.Submit(greeting(6, sdk.HookChat, 0), sdk.Request{}, patience); !errors.Is(err, errQueueFull) {
		t.Errorf("a chat into a full queue: %v", err)
	}
	r.submit(p, greeting(7, sdk.HookTriage, 2), patience)
	r.next("3 error: dropped from a full queue")
	r.submit(p, greeting(8, sdk.HookTriage, 1), patience)
	r.next("5 error: replaced")
	g.answer <- "at last"
	r.next("1 ok: 200 at last", "8 ok", "7 ok", "4 ok", "2 ok")
}

func TestTriageCutsShortAChatsRequest(t *testing.T) {
	r := newRig(t)
	p, _ := busy(r, sdk.HookChat, Limits{})
	r.submit(p, greeting(2, sdk.HookTriage, 1), patience)
	r.next("1 error: cut short for an emergency", "2 ok")
	if len(r.states) > 0 {
		t.Errorf("it was a fault: %+v", <-r.states)
	}
}

func TestACallThatWaitedTooLongIsNotRun(t *testing.T) {
	r := newRig(t)
	p, g := busy(r, sdk.HookIncident, Limits{})
	r.submit(p, event.PluginCall{Call: 2, Hook: sdk.HookTriage, Text: "http " + g.origin}, time.Millisecond)
	r.next("2 error: its time ran out in the plugin's queue")
	g.answer <- ""
	p.Drain(t.Context())
	r.next("1 ok")
	if len(g.arrived)+len(r.results) > 0 {
		t.Error("the late call was run")
	}
}

func TestAServerThatHangsIsNoFault(t *testing.T) {
	r := newRig(t)
	r.timing.grace = patience
	g := newGate(t)
	p := r.start(Spec{Origins: []string{g.origin}, Limits: Limits{Time: time.Second}})
	r.submit(p, event.PluginCall{Hook: sdk.HookTriage, Text: "repeat http " + g.origin}, 1200*time.Millisecond)
	result := receive(t, r.results)
	contains(t, outcome(result), "ok: 0 then no answer came in time")
	if len(result.HTTP) != 1 || result.HTTP[0].Error == "" {
		t.Errorf("recorded %+v", result.HTTP)
	}
}

func TestAResultComesInTimeThoughTheGuestRunsOn(t *testing.T) {
	r := newRig(t)
	p := r.start(Spec{Module: tiny{call: join(forever, i32(0))}.bytes(), Limits: Limits{Time: time.Hour}})
	r.submit(p, greeting(1, sdk.HookChat, 0), 300*time.Millisecond)
	r.next("1 error: no answer came in time")
	r.Close()
	if len(r.results)+len(r.states) > 0 {
		t.Error("stopping the guest was reported")
	}
}

func TestDrainFinishesCallsUntilItsContextEnds(t *testing.T) {
	r := newRig(t)
	p, g := busy(r, sdk.HookIncident, Limits{})
	r.submit(p, event.PluginCall{Call: 2, Hook: sdk.HookChat, Text: "http " + g.origin}, patience)
	r.submit(p, greeting(3, sdk.HookChat, 0), patience)
	ctx, cancel := context.WithCancel(t.Context())
	drained := make(chan struct{})
	go func() {
		p.Drain(ctx)
		close(drained)
	}()
	receive(t, p.serving.Done())
	if err := p.Submit(greeting(4, sdk.HookTriage, 1), sdk.Request{}, patience); !errors.Is(err, errNotRunning) {
		t.Errorf("a call while draining: %v", err)
	}
	g.answer <- "done"
	receive(t, g.arrived)
	cancel()
	receive(t, drained)
	r.next("1 ok: 200 done", "2 error: the plugin was stopped", "3 error: the plugin was stopped")
}

func TestEveryAcceptedCallHasExactlyOneResult(t *testing.T) {
	r := newRig(t)
	p := r.start(Spec{Module: tiny{}.bytes(), Limits: Limits{Queue: 3}})
	var accepted, answered []int
	for n := range cap(r.results) {
		if p.Submit(greeting(n, hooks[n%3], n%4), sdk.Request{}, time.Duration(n%7)*20*time.Microsecond) == nil {
			accepted = append(accepted, n)
		}
	}
	p.Drain(t.Context())
	for range len(r.results) {
		answered = append(answered, (<-r.results).Call)
	}
	slices.Sort(answered)
	if len(accepted) == 0 || !slices.Equal(accepted, answered) {
		t.Errorf("accepted %v\nanswered %v", accepted, answered)
	}
}
