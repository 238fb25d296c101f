package wasm

import (
	"errors"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

func TestAMediaCallKeepsNoMemoryAndItsCrashIsNoFault(t *testing.T) {
	r := newRig(t)
	p := r.start(Spec{Limits: Limits{Memory: 32 << 20}})
	for _, c := range []struct {
		hook       sdk.Hook
		text, want string
	}{
		{sdk.HookChat, "keep", "ok: 1 kept"},
		{sdk.HookMedia, "keep", "ok: 1 kept"},
		{sdk.HookMedia, "hoard", "error: it needed more than its 32 MiB"},
		{sdk.HookMedia, "keep", "ok: 1 kept"},
		{sdk.HookChat, "keep", "ok: 2 kept"},
	} {
		r.submit(p, event.PluginCall{Hook: c.hook, Text: c.text}, patience)
		r.next(c.want)
	}
	if len(r.states) > 0 {
		t.Errorf("it was a fault: %+v", <-r.states)
	}
}

func TestTriageInterruptsAMediaCallWhichThenRunsAgain(t *testing.T) {
	r := newRig(t)
	p, g := busy(r, sdk.HookMedia, Limits{})
	r.submit(p, greeting(2, sdk.HookTriage, 1), patience)
	r.next("2 ok")
	receive(t, g.arrived)
	close(g.answer)
	r.next("1 ok: 200")
}

func TestWaitingMediaIsBoundedInBytes(t *testing.T) {
	r := newRig(t)
	p, _ := busy(r, sdk.HookIncident, Limits{Memory: 32 << 20})
	large := sdk.Request{Hook: sdk.HookMedia, Media: &sdk.Media{Data: make([]byte, 2500_000)}}
	for i, want := range []error{nil, nil, errQueueFull} {
		if err := p.Submit(event.PluginCall{Hook: sdk.HookMedia}, large, patience); !errors.Is(err, want) {
			t.Errorf("file %d: got %v, want %v", i, err, want)
		}
	}
	r.submit(p, greeting(2, sdk.HookTriage, 1), patience)
}
