package main

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/creack/pty"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const medicTakesFires = townPolicy + `
route "fires" {
  on   = ["fire"]
  page = [responder.medic_7]
}
`

func TestPoliciesSwapUnderTrafficAndTheLogReplaysExactly(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.start()
	s.node.Direct(resident, "!fire")
	s.expect(engineNode, "#1 FIRE")
	s.node.Direct(engineNode, "!ack")
	s.expect(resident, "Help is coming")

	s.writePolicy(medicTakesFires)
	if r := query[replay.Report](s, "policy", "dry-run"); r.Incidents != 1 || r.Flagged != 1 || r.Changes[0].Gained[0] != "medic_7" {
		t.Errorf("the dry-run says %+v", r)
	}
	calls := 1
	for _, args := range [][]string{{"apply", "--reason", "engine is away"}, {"rollback"}, {"apply", "--reason", "again"}} {
		done := make(chan int)
		go func() {
			_, code := s.command(append([]string{"policy"}, args...)...)
			done <- code
		}()
		for code := -1; code != 0; {
			calls++
			s.node.Direct(0x1000+hal.NodeID(calls), "!fire")
			s.expect(0x1000+hal.NodeID(calls), fmt.Sprintf("#%d received", calls))
			select {
			case code = <-done:
				if code != 0 {
					t.Fatalf("policy %s failed:\n%s", args[0], s.log.String())
				}
			default:
			}
		}
	}
	s.node.Direct(engineNode, "!onscene 1")
	s.expect(resident, "has arrived")

	history := query[[]report.Applied](s, "policy", "history")
	if len(history) != 4 || history[1].DryRun.Changed == 0 || history[2].Revision != history[0].Revision || !history[3].Live || s.status().OpenIncidents != calls {
		t.Errorf("after %d calls the history is %+v", calls, history)
	}
	if out, code := s.command("audit", "verify", "--replay"); code != 0 {
		t.Error(out)
	}
}

func TestAStalledReaderOfTheLogDelaysNoPage(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.start()
	chatter := func(from hal.NodeID) { // far more than a socket's buffer, and enough to grow the file
		for i := range hal.NodeID(3000) {
			s.node.Channel(from+i%50, strings.Repeat("chatter ", 20))
		}
		s.node.Direct(from, "!ems")
		s.expect(medicNode, "[DISPATCH]")
	}
	chatter(0x1000)
	g, err := console.Connect(context.Background(), engine.Folder(s.dir), false)
	s.must(err)
	defer g.Close()
	log := console.ReadLog(context.Background(), g)
	defer log.Close()
	_, err = io.ReadFull(log, make([]byte, 100))
	s.must(err)
	chatter(0x2000)
}

func TestOnATerminalApplyAsksFirst(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	s.start()
	s.writePolicy(medicTakesFires)
	for _, answer := range []string{"", "Y"} {
		cmd := exec.Command(program, "policy", "apply", "--reason", "test", "--dir", s.dir)
		terminal, err := pty.Start(cmd)
		s.must(err)
		defer terminal.Close()
		fmt.Fprintln(terminal, answer)
		screen, _ := io.ReadAll(terminal) // ends with an error when the command does
		applied := cmd.Wait() == nil
		if !strings.Contains(string(screen), "Make it live?") || applied != (answer == "Y") || applied != (s.status().Unapplied == "") {
			t.Errorf("after %q, applied is %v:\n%s", answer, applied, screen)
		}
	}
}
