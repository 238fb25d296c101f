package engine

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// bytesWritten is what this process has written so far, or 0 where that is not known.
func bytesWritten() int {
	counts, _ := os.ReadFile("/proc/self/io")
	written, _ := strconv.Atoi(string(regexp.MustCompile(`(?s)^.*wchar: (\d+).*$`).ReplaceAll(counts, []byte("$1"))))
	return written
}

// idleHour has each node send its position four times, and its battery twice.
func (s *keptSite) idleHour(nodes int) {
	if nodes == 0 {
		s.pass(time.Hour)
	}
	for i := range 4 * nodes {
		node, pause := 0x1000+hal.NodeID(i%nodes), 15*time.Minute/time.Duration(nodes)
		s.place(node, 40+float64(i)/1e5)
		s.pass(pause / 2)
		if i/nodes%2 == 0 {
			s.air.events <- hal.Battery{Header: s.from(node)}
		}
		s.pass(pause / 2)
	}
}

// Run with -v, it prints the figures of docs/backup.md.
func TestAnIdleHourTakesFewCommits(t *testing.T) {
	for _, c := range []struct {
		nodes       int
		every       string
		least, most int
	}{{0, "0s", 60, 80}, {0, "5m", 10, 24}, {200, "0s", 1200, 1300}, {200, "5m", 10, 24}} {
		t.Run(fmt.Sprintf("%d nodes, every %s", c.nodes, c.every), func(t *testing.T) {
			if c.least > 1000 && !testing.Verbose() {
				t.Skip("a slow baseline, for -v")
			}
			synctest.Test(t, func(t *testing.T) {
				s := newKeptSite(t, `retention { save_routine_every = "`+c.every+`" }`)
				s.start()
				s.idleHour(c.nodes)
				s.change(func() { s.commits = 0 })
				before := bytesWritten()
				s.idleHour(c.nodes)
				s.idleHour(c.nodes)
				perHour := s.commits / 2
				if t.Logf("%d commits and %d KB an hour", perHour, (bytesWritten()-before)/2000); perHour < c.least || perHour > c.most {
					t.Errorf("%d commits an hour", perHour)
				}
			})
		})
	}
}

func TestAPowerCutLosesOnlyRoutineThatNothingHungOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, "")
		s.start()
		s.pass(time.Minute)
		isPlaced := func(node hal.NodeID) bool {
			s.cutPower()
			s.start()
			s.prove()
			return s.g.state.Node(node) != nil && s.g.state.Node(node).Fix != nil
		}
		s.place(0x21, 40)
		if s.pass(time.Second); isPlaced(0x21) {
			t.Error("a lone position was saved at once")
		}
		s.pass(time.Minute)
		s.place(0x22, 40)
		if s.pass(5*time.Minute + time.Second); !isPlaced(0x22) {
			t.Error("a position waited for more than five minutes")
		}
		s.place(0x23, 40)
		if s.say(0x23, "!fire"); !isPlaced(0x23) {
			t.Error("a page went out on a position that was not saved")
		}
		s.say(engineNode, "!ack")
		s.place(0x24, 40)
		if s.pass(time.Second); !isPlaced(0x24) {
			t.Error("a position waited while an incident was open")
		}
	})
}
