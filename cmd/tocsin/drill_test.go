package main

import (
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func TestATestPageADrillAndARollCallOutlastAKill(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	prints := func(want string, args ...string) {
		t.Helper()
		if out, code := s.command(args...); code != exitOK || !strings.Contains(out, want) {
			t.Errorf("%v: exit %d, want %q in:\n%s", args, code, want, out)
		}
	}
	if _, code := s.command("drill", "page"); code != exitFailed || !strings.Contains(s.log.String(), "not running") {
		t.Errorf("with no gateway: exit %d, %s", code, s.log.String())
	}
	s.start()
	prints("Queued a test page", "drill", "page", "--within", "30m")
	prints("The drill is running", "drill", "start", "--for", "90m", "--words", "Barn fire scenario")
	call := query[event.Ordered](s, "drill", "call", "fire", "smoke in the gym", "--at", "40.2835,-74.7285")
	prints("Asking", "rollcall", "start", "--words", "After the storm.")
	s.expect(resident, "Reply 1 if you are safe")

	s.kill()
	s.start()
	if drills := query[report.Drills](s, "drill", "report"); !call.Exercise || len(drills.TestPages) != 1 || drills.Drill.Calls[0].Position.Lat != 40.2835 {
		t.Errorf("%+v, %+v", call, drills)
	}
	if roll := query[report.RollCall](s, "rollcall", "report"); !roll.Running || roll.Counts.Residents == 0 {
		t.Errorf("%+v", roll)
	}
	prints("[]", "incidents", "--all", "--json")
	prints("The drill is over", "drill", "end")
	prints("Late answers", "rollcall", "end")
	prints("ended): 1 exercise call.", "drill", "report")
	prints("0 of", "rollcall", "report")
	prints("", "audit", "verify", "--replay")
}
