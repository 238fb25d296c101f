package main

import (
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// The kernel itself refuses the store's writes here, through a limit on file size.
func TestPagesGoOutWhileWritesFail(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.start()
	limit := func(bytes uint64) {
		s.must(unix.Prlimit(s.process.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
	}
	limit(0)
	s.node.Direct(resident, "!fire")
	s.expect(engineNode, "[DISPATCH]")
	if status := s.status(); status.OK || !slices.ContainsFunc(status.Alarms, func(a report.Alarm) bool { return a.Name == "disk" }) {
		t.Errorf("status = %+v", status)
	}

	limit(unix.RLIM_INFINITY)
	s.await("the disk to be tried again", func() bool { return s.status().OK })
	s.kill()
	if out, code := s.command("audit", "verify"); code != 0 || s.status().OpenIncidents != 1 {
		t.Errorf("the incident was not saved, or the log is broken: %s", out)
	}
}
