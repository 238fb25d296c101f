package engine

import (
	"context"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

func TestAPageWaitsForItsCommit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		s.change(func() { s.disk = func() error { time.Sleep(2 * time.Second); return nil } })
		s.mesh.Say(resident, "!fire", true)
		s.pass(2700 * time.Millisecond) // one hop in, the commit, and not quite one hop out
		s.expect(false, engineNode, "[DISPATCH]")
		s.pass(200 * time.Millisecond)
		s.expect(true, engineNode, "[DISPATCH]")
	})
}

func TestAFullDiskStopsNoPageAndLosesNothingOnceFreed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		s.change(func() { s.disk = func() error { return syscall.ENOSPC } })
		s.mesh.Say(resident, "!fire barn", true)
		s.pass(time.Second)
		s.expect(true, engineNode, "barn")
		if s.alarms() != "disk" || s.g.Health().OK {
			t.Fatalf("alarms %q, health %+v", s.alarms(), s.g.Health())
		}
		if rev, _ := ReadPolicy(s.folder.Policies()); s.g.Apply(context.Background(), Change{Revision: rev, Replaces: s.g.policy.Revision}) == nil {
			t.Error("a policy was applied that could not be saved")
		}
		s.pass(2 * time.Minute)
		s.expect(true, medicNode, "NOT ACCEPTED")

		s.change(func() { s.disk = func() error { return nil } })
		s.pass(diskRetry)
		if v := s.verify(); s.alarms() != "" || !v.OK || !strings.Contains(s.export(), "no space left") {
			t.Fatalf("alarms %q, %+v", s.alarms(), v)
		}
		s.must(s.stop())
		if s.start(); s.g.Health().Unaccepted != 1 {
			t.Error("the incident was not saved")
		}
	})
}

func TestADiskThatHangsDelaysOnePageAndNoMore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		stuck := make(chan struct{})
		s.change(func() { s.disk = func() error { <-stuck; return nil } })
		s.mesh.Say(resident, "!fire", true)
		s.pass(diskPatience + time.Second)
		s.expect(true, engineNode, "[DISPATCH]")
		s.pass(time.Minute)
		s.mesh.Say(engineNode, "!ack", true)
		s.pass(time.Second)
		s.expect(true, resident, "Help is coming")

		close(stuck)
		s.pass(2 * diskRetry)
		if v := s.verify(); s.alarms() != "" || !v.OK || !strings.Contains(s.export(), `"responded"`) {
			t.Fatalf("alarms %q, %+v", s.alarms(), v)
		}
	})
}

func TestLinesPastTheBacklogLeaveAGapThatVerifies(t *testing.T) {
	var log strings.Builder
	s := newSaver(func(b *store.Batch) error {
		for _, line := range b.Lines {
			log.Write(append(line, '\n'))
		}
		return nil
	}, store.Mark{})
	big := audit.Entry{Type: "rx", Fields: struct{ Text string }{strings.Repeat("x", 1<<20)}}
	for range 20 {
		s.log(big)
	}
	s.flush(0)
	s.log(big)
	s.flush(0)
	v, err := audit.Verify(strings.NewReader(log.String()), s.saved)
	if err != nil || !v.OK || v.Lines != 18 || v.Gaps != 1 || !strings.Contains(log.String(), `"lost_lines":4`) {
		t.Errorf("%+v, %v", v, err)
	}
}

func TestAnIdleGatewayWritesLittleMoreThanItsRadiosReportEachMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		before := s.g.Health().Audit
		s.pass(24 * time.Hour)
		const reports, traceroutes, linesEach = 24 * 60, 2 * 12, 7 // to two responders, every two hours
		if grew := s.g.Health().Audit.Seq - before.Seq; grew > reports+traceroutes*linesEach {
			t.Errorf("the log grew by %d lines:\n%s", grew, s.export())
		}
	})
}
