package wasm

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// faultOnce makes a plugin that traps do so, and returns how long it was down.
func (r *rig) faultOnce(p *Plugin) time.Duration {
	r.t.Helper()
	began := time.Now()
	r.submit(p, greeting(1, sdk.HookChat, 0), patience)
	contains(r.t, string(receive(r.t, r.states).Condition), "restarting")
	if err := p.Submit(greeting(2, sdk.HookChat, 0), sdk.Request{}, patience); !errors.Is(err, errNotRunning) {
		r.t.Errorf("a call while restarting: %v", err)
	}
	contains(r.t, string(receive(r.t, r.states).Condition), "running")
	return time.Since(began)
}

func TestFaultsBackOffAreForgivenAndFinallySwitchOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.timing = defaultTiming
		p := r.start(Spec{Module: tiny{call: unreachable}.bytes()})
		for _, rest := range []time.Duration{10 * time.Minute, 9 * time.Minute} {
			down := []time.Duration{r.faultOnce(p), r.faultOnce(p), r.faultOnce(p), r.faultOnce(p)}
			if !slices.Equal(down, []time.Duration{time.Second, 2 * time.Second, 4 * time.Second, 8 * time.Second}) {
				t.Errorf("back-offs: %v", down)
			}
			time.Sleep(rest)
		}
		r.submit(p, greeting(1, sdk.HookChat, 0), patience)
		off := receive(t, r.states)
		contains(t, fmt.Sprint(off.Condition, ": ", off.Detail), "off: switched off after 5 faults; the last: it crashed")
		time.Sleep(time.Hour)
		if err := p.Submit(greeting(2, sdk.HookChat, 0), sdk.Request{}, patience); !errors.Is(err, errNotRunning) {
			t.Errorf("a call when off: %v", err)
		}
	})
}

func TestQueuedCallsOutliveAFault(t *testing.T) {
	r := newRig(t)
	p, g := busy(r, sdk.HookIncident, Limits{})
	r.submit(p, event.PluginCall{Call: 2, Hook: sdk.HookChat, Text: "fly"}, patience)
	r.submit(p, greeting(3, sdk.HookChat, 0), patience)
	g.answer <- ""
	r.next("1 ok", "2 error: it crashed", "3 ok: hello")
}

func TestTheTimerRunsAtTheStartAndThenAtItsInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		manifest := strings.Replace(tinyManifest, `"chat"]`, `"timer"],"timer_seconds":60`, 1)
		r := newRig(t)
		r.start(Spec{Label: "quiet", Module: tiny{manifest: manifest, answer: `{"facts":[]}`}.bytes()})
		r.start(Spec{Label: "failing", Module: tiny{manifest: manifest, call: i32(statusFailed)}.bytes()})
		r.start(Spec{Label: "loud", Module: tiny{manifest: manifest, answer: `{"alert":"!"}`}.bytes()})
		time.Sleep(150 * time.Second)
		if len(r.results) != 3 || len(r.states) != 0 {
			t.Fatalf("%d results and %d states, want 3 and 0", len(r.results), len(r.states))
		}
		result := <-r.results
		contains(t, fmt.Sprint(result.Plugin, " ", result.Hook, " ", result.Response.Alert), "loud timer !")
		contains(t, r.logged.String(), `timer failed" plugin=failing`)
	})
}

func TestTheTimerDoesNotBlockTriageAndItsFaultsCount(t *testing.T) {
	r := newRig(t)
	g := newGate(t)
	p := r.start(Spec{Town: "Alder", Origins: []string{g.origin}, Config: fmt.Appendf(nil, `{"timer_url":%q}`, g.origin)})
	contains(t, receive(t, g.arrived), "town=Alder")
	r.submit(p, greeting(1, sdk.HookTriage, 1), patience)
	r.next("1 ok")
	g.answer <- "panic"
	contains(t, receive(t, r.states).Detail, "in its timer, it crashed: unreachable (panic: as told)")
}
