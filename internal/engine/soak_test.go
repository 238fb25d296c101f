//go:build unix

package engine

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

var soakDays = flag.Int("soak.days", 8, "simulated days in the soak; at least 8")

const (
	soakNodes   = 20
	emptyModule = "\x00asm\x01\x00\x00\x00"
	// callEvery is in hours, and is prime to a day so that calls come at all times.
	callEvery = 7
)

// A soak is a township over many days. Each call is struck by the next of its
// mishaps, between reaching the gateway and being answered.
type soak struct {
	*keptSite
	calls, restarts, revisions int
	replayed                   int
}

// A reading is how large a running gateway is, and what its start costs.
type reading struct {
	heap, goroutines, file, startup int64
}

func TestSoak(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &soak{keptSite: newKeptSite(t, "")}
		s.writePolicy(s.policy())
		s.must(os.WriteFile(filepath.Join(s.folder.Policies(), "flaky.wasm"), []byte(emptyModule), 0o600))
		s.start()
		var quarters []reading
		for hour := 1; hour <= *soakDays*24; hour++ {
			s.live(hour)
			if hour%(*soakDays*6) == 0 {
				quarters = append(quarters, s.measure(hour/24))
			}
		}
		t.Logf("%d calls, %d restarts, %d policies, %d commits, %d inputs replayed", s.calls, s.restarts, s.revisions, s.commits, s.replayed)
		// Retention keeps a quarter of the run, so from the half on nothing should grow.
		half, end := quarters[1], quarters[3]
		if end.goroutines > half.goroutines || end.heap > half.heap*5/4 || end.file > half.file*5/4 || end.startup > half.startup*5/4 {
			t.Errorf("it grew from %+v to %+v", half, end)
		}
	})
}

func (s *soak) policy() string {
	return townPolicy + fmt.Sprintf(`
		dispatch { escalate_after = "%ds" }
		plugin "flaky" {
			source = "flaky.wasm"
			sha256 = "%x"
		}
		retention {
			log       = "%dd"
			incidents = "%[3]dd"
			nodes     = "1d"
			revisions = 2
		}`, 60+s.revisions, sha256.Sum256([]byte(emptyModule)), *soakDays/4)
}

func (s *soak) live(hour int) {
	end := time.Now().Add(time.Hour)
	for node := range hal.NodeID(soakNodes) {
		s.place(0x1000+node, 40+float64(hour%100)/1e4)
	}
	s.place(0x100000+hal.NodeID(hour), 40) // a passer-by, never heard again
	s.pass(time.Minute)
	if hour%callEvery == 0 {
		s.takeCall()
	}
	s.pass(time.Until(end))
}

func (s *soak) takeCall() {
	mishaps := []func(call func()){
		s.nothing, s.radioDrop, s.restart, s.clockJump, s.fullDisk, s.nothing, s.powerCut, s.hungPlugin, s.newPolicy, s.reboot, s.nothing,
	}
	s.calls++
	words, caller := fmt.Sprintf("call-%d.", s.calls), 0x1000+hal.NodeID(s.calls%soakNodes)
	mishaps[s.calls%len(mishaps)](func() {
		s.send(caller, "!fire "+words)
		synctest.Wait()
	})
	s.pass(20 * time.Second)
	s.expect(true, engineNode, words)
	s.expectIncidents(false, s.calls)
	s.say(engineNode, "!ack")
	s.expect(true, caller, "Help is coming")
	s.say(engineNode, "!close")
	s.expectIncidents(false)
	s.change(func() { s.heard = nil })
}

func (s *soak) nothing(call func()) { call() }

func (s *soak) dropRadio() { s.air.events <- hal.Disconnected{Cause: "unplugged"} }

// radioDrop, like the restarts, has the call come in while no page can go out.
func (s *soak) radioDrop(call func()) {
	s.dropRadio()
	call()
	s.pass(10 * time.Minute)
	s.expect(false, engineNode, "[DISPATCH]")
	s.air.events <- plainConnected
}

func (s *soak) restart(call func()) {
	s.dropRadio()
	call()
	s.must(s.stop())
	s.startAgain()
}

func (s *soak) powerCut(call func()) {
	s.dropRadio()
	call()
	s.cutPower()
	s.startAgain()
}

// reboot comes up as a Pi does, with its clock a day behind.
func (s *soak) reboot(call func()) {
	s.dropRadio()
	call()
	s.cutPower()
	s.change(func() { s.booted, s.skew = time.Now().Add(time.Minute), s.skew-day })
	s.startAgain()
}

func (s *soak) startAgain() {
	s.restarts++
	s.pass(2 * time.Minute)
	s.start()
}

func (s *soak) clockJump(call func()) {
	call()
	s.change(func() { s.skew = []time.Duration{3650 * day, -3650 * day, 0}[s.calls%3] })
}

func (s *soak) fullDisk(call func()) {
	s.failDisk(syscall.ENOSPC)
	call()
	s.pass(15 * time.Minute)
	s.expect(true, engineNode, "[DISPATCH]")
	if !s.hasAlarm(event.AlarmDisk) {
		s.t.Fatal("a full disk raised no alarm")
	}
	s.failDisk(nil)
}

// hungPlugin has the plugin, which never starts, reported as running. It answers
// nothing, and is then reported to have failed.
func (s *soak) hungPlugin(call func()) {
	manifest := &sdk.Manifest{Name: "flaky", Hooks: []sdk.Hook{sdk.HookTriage, sdk.HookIncident}}
	s.g.inject(event.Input{PluginState: &event.PluginState{Plugin: "flaky", Condition: event.PluginRunning, Manifest: manifest}}, always)
	call()
	s.pass(5 * time.Minute)
	s.g.inject(event.Input{PluginState: &event.PluginState{Plugin: "flaky", Condition: event.PluginOff, Detail: "it trapped"}}, always)
}

func (s *soak) newPolicy(call func()) {
	call()
	s.revisions++
	s.writePolicy(s.policy())
	rev, err := ReadPolicy(s.folder.Policies())
	s.must(err)
	// Only a rollback lets a plugin that does not start go live.
	s.must(s.g.Apply(s.t.Context(), Change{Revision: rev, Replaces: s.g.policy.Revision, Rollback: true}))
}

// measure counts start-up by the bytes that it allocates, which a loaded machine does not change.
func (s *soak) measure(days int) (r reading) {
	verdict, proof := s.prove()
	if s.replayed += proof.Inputs; proof.Skipped > 0 {
		s.t.Errorf("%+v", proof)
	}
	var before, after runtime.MemStats
	runtime.GC()
	runtime.GC() // for what pools hold
	runtime.ReadMemStats(&before)
	r.heap, r.goroutines, r.file = int64(before.HeapAlloc), int64(runtime.NumGoroutine()), s.fileSize()

	s.must(s.stop())
	runtime.ReadMemStats(&before)
	began := s.processorTime()
	s.start()
	took := s.processorTime() - began
	runtime.ReadMemStats(&after)
	r.startup = int64(after.TotalAlloc - before.TotalAlloc)
	s.t.Logf("day %3d: heap %.1f MB, %d goroutines, file %.1f MB, records %d to %d, start-up %.1f MB and %v of processor",
		days, float64(r.heap)/1e6, r.goroutines, float64(r.file)/1e6, verdict.First, verdict.First+verdict.Lines-1, float64(r.startup)/1e6, took.Round(time.Millisecond))
	return r
}

func (s *soak) processorTime() time.Duration {
	var usage syscall.Rusage
	s.must(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
