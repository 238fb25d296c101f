package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// startOpenLAN is start with the local network in open mode. It returns its URL.
func (s *station) startOpenLAN() string {
	before := len(s.log.String())
	process := exec.Command(program, "run", "--dir", s.dir, "--radio", s.address, "--listen", "127.0.0.1:0", "--open-lan")
	process.Stderr = &s.log
	s.must(process.Start())
	s.process = process
	s.t.Cleanup(func() { _, _ = process.Process.Kill(), process.Wait() })

	listening := regexp.MustCompile(`listening.*?(127\.0\.0\.1:\d+)`)
	var address []string
	s.await("the listener and the radio", func() bool {
		log := s.log.String()[before:]
		address = listening.FindStringSubmatch(log)
		return address != nil && strings.Contains(log, "radio connected")
	})
	return "ws://" + address[1] + "/"
}

func TestKillsUnderLoadLoseAndDoubleNoAcknowledgedMessage(t *testing.T) {
	t.Parallel()
	c := newStation(t).unpaced().gather(60, 3, 200*time.Millisecond)
	for range 5 {
		c.killInTheThickOfIt()
	}
	if lost, doubled := c.audit(); lost > 0 || doubled > 0 {
		t.Errorf("of %d acknowledged messages, %d were lost and %d doubled", c.acked.Load(), lost, doubled)
	}
}

// killInTheThickOfIt kills the gateway while the crowd walks, and starts another.
func (c *crowd) killInTheThickOfIt() {
	c.addDeafPhone()
	c.walking.Store(true)
	enough := c.acked.Load() + int64(2*len(c.phones))
	c.s.await("acknowledgements", func() bool { return c.acked.Load() >= enough })
	time.Sleep(rand.N(60 * time.Millisecond)) // to land anywhere between two commits
	c.s.kill()
	c.awaitJoined(0)
	c.startGateway()
	c.awaitJoined(len(c.phones))
}

// audit stops the gateway, and checks its log against what the phones were told.
func (c *crowd) audit() (lost, doubled int) {
	c.settle()
	c.s.stop()
	exported, _ := c.s.command("audit", "export")
	logged := map[string]int{}
	for line := range strings.Lines(exported) {
		var in event.Input
		if json.Unmarshal([]byte(line), &in) == nil && in.LAN != nil {
			logged[in.LAN.MsgID]++
		}
	}
	for _, p := range c.phones {
		p.mu.Lock()
		for id := range p.acked {
			if logged[id] == 0 {
				lost++
			} else if logged[id] > 1 || p.echoes[id] > 1 {
				doubled++
			}
		}
		p.mu.Unlock()
	}
	return lost, doubled
}

// timeMayday times incident n from the write of an SOS_RAISE until the last phone
// in the room has it, and closes it.
func (c *crowd) timeMayday(n, roomSize int) time.Duration {
	time.Sleep(pause)
	sent := time.Now()
	c.phones[n%len(c.phones)].send(`"type":"SOS_RAISE","note":"trapped"`)
	var took time.Duration
	for range roomSize {
		select {
		case heard := <-c.maydays:
			took = max(took, heard.Sub(sent))
		case <-time.After(patience):
			c.s.must(errors.New("a phone never had the mayday"))
		}
	}
	c.s.expect(engineNode, "[DISPATCH]")
	c.s.node.Direct(engineNode, fmt.Sprint("!close ", n))
	c.s.expect(engineNode, "[CLOSED]")
	return took
}

// BenchmarkAThousandPhones times maydays and radio calls with 1,000 phones in 20
// rooms. Idle, they are connected and silent. Loaded, each sends a position every
// 3 s and one more never reads. The two take turns, so that they share whatever
// else the machine is doing. Then the gateway is killed three times under load.
func BenchmarkAThousandPhones(b *testing.B) {
	const phones, rooms, turns, samples = 1000, 20, 6, 50
	c := newStation(b).unpaced().gather(phones, rooms, 3*time.Second)
	incident := 0
	sample := func(into *timings) {
		for range samples {
			incident += 2
			time.Sleep(rand.N(50 * time.Millisecond)) // out of step with the commits
			into.maydays = append(into.maydays, c.timeMayday(incident-1, phones/rooms))
			time.Sleep(rand.N(50 * time.Millisecond))
			into.pages = append(into.pages, c.s.timeCall(incident))
		}
	}
	var idle, loaded timings
	for b.Loop() {
		for range turns {
			sample(&idle)
			hangUp := c.addDeafPhone()
			c.walking.Store(true)
			time.Sleep(time.Second)
			sample(&loaded)
			c.settle()
			_ = hangUp()
		}
	}
	b.ReportMetric(c.s.residentMB(), "MB")
	for range 3 {
		c.killInTheThickOfIt()
	}
	lost, doubled := c.audit()

	b.ReportMetric(0, "ns/op")
	idle.report(b, "idle")
	loaded.report(b, "loaded")
	b.ReportMetric(percentile(loaded.maydays, 99)/percentile(idle.maydays, 99), "x-sos-p99")
	b.ReportMetric(float64(c.acked.Load()), "acknowledged")
	b.ReportMetric(float64(lost), "lost")
	b.ReportMetric(float64(doubled), "doubled")
	if lost > 0 || doubled > 0 {
		b.Errorf("%d acknowledged messages were lost and %d doubled", lost, doubled)
	}
}

type timings struct{ maydays, pages []time.Duration }

func (t timings) report(b *testing.B, phase string) {
	for _, p := range []int{50, 99} {
		b.ReportMetric(percentile(t.maydays, p), fmt.Sprintf("ms/sos-%s-p%d", phase, p))
		b.ReportMetric(percentile(t.pages, p), fmt.Sprintf("ms/page-%s-p%d", phase, p))
	}
}

// percentile is by nearest rank, in milliseconds.
func percentile(times []time.Duration, p int) float64 {
	rank := (len(times)*p + 99) / 100
	return float64(slices.Sorted(slices.Values(times))[rank-1]) / float64(time.Millisecond)
}
