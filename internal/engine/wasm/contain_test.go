package wasm

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// branching calls itself twice until its argument is 0, with no loop anywhere.
var branching = join(
	[]byte{opLocalGet, 0, 0x04, blockEmpty}, // if
	[]byte{opLocalGet, 0}, i32(1), []byte{0x6b}, invoke(fnHelper), drop,
	[]byte{opLocalGet, 0}, i32(1), []byte{0x6b}, invoke(fnHelper), drop,
	[]byte{opEnd}, i32(0),
)

func TestMisbehaviourIsAFaultAndThePluginRestarts(t *testing.T) {
	const short = 50 * time.Millisecond
	tests := map[string]struct {
		module tiny
		time   time.Duration
		want   string
	}{
		"loop":               {tiny{call: join(forever, i32(0))}, short, "ran for more than 50ms"},
		"branching calls":    {tiny{call: join(i32(100), invoke(fnHelper)), helper: branching}, short, "ran for more than 50ms"},
		"refused requests":   {tiny{call: join(loopOver(i32(0), i32(0), invoke(fnHTTP), drop), i32(0))}, short, "ran for more than 50ms"},
		"endless recursion":  {tiny{call: join(i32(0), invoke(fnHelper)), helper: join(i32(0), invoke(fnHelper))}, 0, "stack overflow"},
		"trap":               {tiny{call: unreachable}, 0, "crashed: unreachable"},
		"growing memory":     {tiny{call: join(loopOver(i32(1), []byte{0x40, 0}, drop), i32(0))}, 0, "more than its 1 MiB of memory"},
		"load out of bounds": {tiny{call: join(i32(pageBytes), []byte{0x28, 2, 0})}, 0, "out of bounds"},
		"bad output pointer": {tiny{call: join(i32(-8), i32(16), invoke(fnWrite), i32(0))}, 0, "write a pointer outside"},
		"bad input pointer":  {tiny{call: join(i32(pageBytes-1), i32(999), invoke(fnRead))}, 0, "read a pointer outside"},
		"bad length":         {tiny{call: join(i32(0), i32(-1), invoke(fnHTTP))}, 0, "http a pointer outside"},
		"huge output":        {tiny{call: join(loopOver(i32(0), i32(pageBytes), invoke(fnWrite)), i32(0))}, 0, "more than its 256 KiB of output"},
		"unknown status":     {tiny{call: i32(7)}, 0, "unknown status 7"},
		"no output":          {tiny{call: i32(statusOK)}, 0, "not a JSON object"},
		"null":               {tiny{answer: "null"}, 0, "not a JSON object"},
		"broken JSON":        {tiny{answer: `{"reply":`}, 0, "not a Response"},
		"wrong type":         {tiny{answer: `{"severity":"high"}`}, 0, "not a Response"},
		"long list":          {tiny{answer: `{"facts":[{}` + strings.Repeat(",{}", 64) + `]}`}, 0, "over 64 entries"},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			p := r.start(Spec{Label: "bad", Module: test.module.bytes(), Limits: Limits{Time: test.time, Memory: 1 << 20}})
			r.submit(p, event.PluginCall{Hook: sdk.HookChat}, patience)
			runtime.GC() // which a guest that cannot be interrupted would hold up for ever
			contains(t, receive(t, r.results).Error, test.want)

			down, up := receive(t, r.states), receive(t, r.states)
			contains(t, fmt.Sprint(down.Plugin, " ", down.Condition), "bad restarting")
			contains(t, down.Detail, test.want)
			if up.Condition != event.PluginRunning || up.Manifest.Name != "tiny" || up.SHA256 != p.SHA256() {
				t.Errorf("after the fault: %+v", up)
			}
		})
	}
}

func TestALoopInStartUpFailsTheLoad(t *testing.T) {
	r := newRig(t)
	r.timing.startUp = 0
	_, err := r.Load(t.Context(), Spec{Module: tiny{initialize: forever}.bytes(), Limits: Limits{Time: 50 * time.Millisecond}})
	contains(t, fmt.Sprint(err), "failed to start: it ran for more than 50ms")
}

func TestExitingIsAFaultEvenWithCodeZero(t *testing.T) {
	const fnExit = fnHelper // whose number the extra import takes
	module := tiny{imports: [][]byte{importOf("wasi_snapshot_preview1", "proc_exit", 5)}, call: join(i32(0), invoke(fnExit), i32(0))}
	r := newRig(t)
	r.submit(r.start(Spec{Module: module.bytes()}), event.PluginCall{}, patience)
	contains(t, receive(t, r.states).Detail, "it exited with code 0")
}

func TestATableCannotGrowWithoutBound(t *testing.T) {
	// table.grow gives -1 when refused, which is seen here as a status.
	grow := join([]byte{0xd0, 0x70}, i32(maxTableEntries), []byte{0xfc, 0x0f, 0})
	r := newRig(t)
	r.expect(r.load(Spec{Module: tiny{call: grow}.bytes()}), "", "unknown status 4294967295")
}

func TestAGoGuestIsContained(t *testing.T) {
	t.Setenv("TOCSIN_TEST_PRIVATE", "private")
	file := filepath.Join(t.TempDir(), "private")
	if err := os.WriteFile(file, []byte("private"), 0o600); err != nil {
		t.Fatal(err)
	}
	r := newRig(t)
	p := r.load(Spec{Limits: Limits{Memory: 32 << 20}})
	r.expect(p, "snoop "+file, "ok: false false [] [] []")
	r.expect(p, "set a b", "error: the policy grants this plugin no store")
	r.expect(p, "hoard", "error: it needed more than its 32 MiB of memory")
	r.expect(p, "fly", "error: it crashed: unreachable (panic: cannot fly)")
	r.expect(p, "greet Ada", "ok: hello Ada")
	r.expect(p, strings.Repeat("x", 5<<20), "error: the request is over 4 MiB")

	p.sandbox.limits.Time = 200 * time.Millisecond
	r.expect(p, "sleep", "error: it ran for more than 200ms")
}

func TestTheLogIsCleanAndCannotBeFlooded(t *testing.T) {
	r := newRig(t)
	p := r.load(Spec{Label: "noisy"})
	r.run(p, "print a\x1b[2J\u202eb")
	for _, via := range []string{"out", "err", "log"} {
		contains(t, r.logged.String(), `plugin=noisy text="`+via+` a [2J b"`)
	}

	began := time.Now()
	p.sandbox.limits.Time = 500 * time.Millisecond
	r.expect(p, "repeat print "+strings.Repeat("x", 5000), "ran for more than")
	allowed := logBurst + int(time.Since(began)/logInterval) + 1
	if got := r.logged.String(); strings.Count(got, "\n") > allowed || len(got) > allowed*(maxTextBytes+200) {
		t.Errorf("%d lines and %d bytes were logged", strings.Count(got, "\n"), len(got))
	}
}

func TestTheLogCountsWhatItDropped(t *testing.T) {
	var log guestLog
	now := time.Now()
	for range logBurst + 7 {
		log.admit(now)
	}
	if dropped, ok := log.admit(now.Add(logInterval)); !ok || dropped != 7 {
		t.Errorf("admit = %d, %t; want 7, true", dropped, ok)
	}
}
