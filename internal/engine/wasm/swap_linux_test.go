package wasm

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk"
)

type footprint struct{ heap, code, mapped, goroutines int }

// measure collects garbage and reads the process's footprint, in bytes.
func measure(t *testing.T) footprint {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	f := footprint{heap: int(stats.HeapAlloc), goroutines: runtime.NumGoroutine()}
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Skip("cannot read this process's mappings:", err)
	}
	for line := range strings.Lines(string(maps)) {
		var from, to uint64
		var permissions string
		if _, err := fmt.Sscanf(line, "%x-%x %s", &from, &to, &permissions); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(permissions, "x") {
			f.code += int(to - from)
		} else if strings.Contains(permissions, "w") {
			f.mapped += int(to - from)
		}
	}
	return f
}

// near has room for Go's own growth, but not for one instance's memory or for a
// page of code from each swap.
func (f footprint) near(level footprint) bool {
	return f.heap <= level.heap+1<<20 && f.code <= level.code+64<<10 &&
		f.mapped < level.mapped+DefaultMemory && f.goroutines <= level.goroutines
}

func TestAHundredSwapsLoseNoCallAndLeaveNothingBehind(t *testing.T) {
	r := newRig(t)
	spec := func(n int) Spec { // each a new module, with 48 KiB of data to leak
		return Spec{Module: tiny{answer: fmt.Sprintf(`{"reply":"%d"}%*s`, n, 48<<10, "")}.bytes()}
	}
	current := r.start(spec(0))
	level := measure(t)
	var drained []*Plugin // a caller that keeps one must not keep its code
	for n := range 100 {
		next := r.start(spec(n + 1))
		for call := range 3 {
			r.submit(current, greeting(call, sdk.HookChat, 0), patience)
		}
		current.Drain(t.Context())
		r.next(fmt.Sprint("0 ok: ", n), fmt.Sprint("1 ok: ", n), fmt.Sprint("2 ok: ", n))
		drained, current = append(drained, current), next
	}
	// Code is unmapped by finalizers, which run when they please.
	after := measure(t)
	for began := time.Now(); !after.near(level); after = measure(t) {
		if time.Since(began) > 10*time.Second {
			t.Fatalf("before %+v, after %+v", level, after)
		}
	}
	t.Logf("before %+v, after %d swaps %+v", level, len(drained), after)
	runtime.KeepAlive(drained)
}
