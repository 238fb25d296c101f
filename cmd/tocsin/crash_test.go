package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

// Calls, repeats of their packets and closings flow while the gateway is killed,
// mostly in the thick of them and sometimes while it starts.
func TestAHundredKillsLoseNoAcknowledgedCallAndDoubleNoIncident(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	rng := rand.New(rand.NewPCG(9, 9))
	var calls []fakenode.Text
	for round := range 100 {
		if rng.IntN(10) == 0 {
			s.launch()
			time.Sleep(time.Duration(rng.IntN(40_000)) * time.Microsecond)
			s.kill()
			continue
		}
		s.start()
		if round%3 > 0 { // so that there are enough answers to check, however slow the machine
			caller := 0x9000 + hal.NodeID(round)
			s.node.Direct(caller, fmt.Sprint("!fire call ", 9000+round))
			s.expect(caller, "received")
		}
		for range 1 + rng.IntN(8) {
			n := len(calls)
			calls = append(calls, fakenode.Text{From: 0x1000 + hal.NodeID(n), ID: uint32(7000 + n), Body: fmt.Sprint("!fire call ", n)})
			s.node.Text(calls[n])
			s.node.Text(calls[rng.IntN(len(calls))])
			s.node.Direct(engineNode, fmt.Sprint("!close ", 1+rng.IntN(n+1)))
			time.Sleep(time.Duration(rng.IntN(4000)) * time.Microsecond)
		}
		s.kill()
	}
	s.start()
	s.await("the queue to drain", func() bool { return s.status().Queue == 0 })
	s.stop()

	incidents := query[[]report.Incident](s, "incidents", "--all")
	acknowledged := checkAgainstTheAir(t, incidents, s.node.Texts())
	t.Logf("%d incidents, %d acknowledged", len(incidents), acknowledged)
	if acknowledged < 50 {
		t.Errorf("only %d calls were acknowledged: too few to prove anything", acknowledged)
	}
	checkThatOneAlteredRecordIsCaught(s)
}

func checkAgainstTheAir(t *testing.T, incidents []report.Incident, sent []fakenode.SentText) (acknowledged int) {
	byCaller := map[hal.NodeID]report.Incident{}
	for i, inc := range incidents {
		if other, doubled := byCaller[inc.Caller]; doubled || inc.Number != i+1 {
			t.Fatalf("incident %d is #%d from %s, who also has #%d", i+1, inc.Number, inc.Caller, other.Number)
		}
		byCaller[inc.Caller] = inc
	}
	paged, told := map[int]bool{}, map[int]bool{}
	// A digest has a line for each call, with the caller's words if there is room.
	page, receipt := regexp.MustCompile(`(?m)^(?:\[DISPATCH\] )?#(\d+) FIRE (?:.*"(call \d+)")?`), regexp.MustCompile(`call #(\d+) received`)
	for _, text := range sent {
		for _, m := range page.FindAllStringSubmatch(text.Body, -1) {
			n, _ := strconv.Atoi(m[1])
			if paged[n] = true; n > len(incidents) || (m[2] != "" && incidents[n-1].Words != m[2]) {
				t.Errorf("%q went out, and no such incident is stored", text.Body)
			}
		}
		if m := receipt.FindStringSubmatch(text.Body); m != nil {
			n, _ := strconv.Atoi(m[1])
			if told[n] = true; byCaller[text.To].Number != n {
				t.Errorf("%s was told %q, and that call is lost", text.To, text.Body)
			}
		}
	}
	for _, inc := range incidents {
		if !paged[inc.Number] && inc.Closed == nil {
			t.Errorf("#%d was stored and never paged", inc.Number)
		}
	}
	return len(told)
}

func checkThatOneAlteredRecordIsCaught(s *station) {
	if out, code := s.command("audit", "verify"); code != 0 {
		s.t.Fatal(out)
	}
	exported, _ := s.command("audit", "export")
	var record string
	for line := range strings.Lines(exported) {
		if strings.HasPrefix(line, `{"type":"sos_dispatch"`) {
			record = strings.TrimSpace(line)
		}
	}
	path := filepath.Join(s.dir, "data", "tocsin.db")
	stored, err := os.ReadFile(path)
	s.must(err)
	s.must(os.WriteFile(path, bytes.ReplaceAll(stored, []byte(record), []byte(strings.Replace(record, "!fire", "!help", 1))), 0o600))
	if _, code := s.command("audit", "verify"); code != 1 || !strings.Contains(query[audit.Verdict](s, "audit", "verify").Fault, "was altered") {
		s.t.Errorf("audit verify ended with %d on an altered store", code)
	}
}
