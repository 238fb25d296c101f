package main

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

// pause lets a gateway and the disk fall idle between samples.
const pause = 20 * time.Millisecond

// timeCall times the nth call to the built binary over TCP, from the write of its
// frame to the read of its page's, and closes it.
func (s *station) timeCall(n int) time.Duration {
	time.Sleep(pause)
	sent, err := s.node.Direct(resident, "!fire kitchen is burning").Written(s.context())
	s.must(err)
	took := s.expect(engineNode, "[DISPATCH]").At.Sub(sent)
	s.node.Direct(engineNode, fmt.Sprint("!close ", n))
	s.expect(engineNode, "[CLOSED]")
	return took
}

// BenchmarkSOSToPage times calls in turn with bare commits of one small value, on
// the same disk and after the same pause.
func BenchmarkSOSToPage(b *testing.B) {
	s := newStation(b).unpaced()
	s.start()
	bare, err := bolt.Open(filepath.Join(s.dir, "bare.db"), 0o600, nil)
	s.must(err)
	defer bare.Close()

	var pages, commits []time.Duration
	for n := 1; b.Loop(); n++ {
		pages = append(pages, s.timeCall(n))

		time.Sleep(pause)
		start := time.Now()
		s.must(bare.Update(func(tx *bolt.Tx) error {
			bucket, err := tx.CreateBucketIfNotExists([]byte("bare"))
			if err != nil {
				return err
			}
			return bucket.Put(binary.BigEndian.AppendUint64(nil, uint64(n)), make([]byte, 100))
		}))
		commits = append(commits, time.Since(start))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(pages), "µs/page")
	b.ReportMetric(median(commits), "µs/commit")
	b.ReportMetric(median(pages)/median(commits), "commits/page")
}

// BenchmarkSOSToPageWithStuckPlugins times calls while the model hangs and a second
// plugin spins on a core. The gateway without plugins is timed in turns with it,
// while the other is frozen, so that it has the machine to itself.
func BenchmarkSOSToPageWithStuckPlugins(b *testing.B) {
	plain, stuck := newStation(b).unpaced(), newStation(b).unpaced()
	plain.start()
	stuck.startWithStuckPlugins()
	var without, with []time.Duration
	for n := 1; b.Loop(); n++ {
		with = append(with, stuck.timeCall(n))
		stuck.must(stuck.process.Process.Signal(syscall.SIGSTOP))
		without = append(without, plain.timeCall(n))
		stuck.must(stuck.process.Process.Signal(syscall.SIGCONT))
	}
	if strings.Contains(stuck.log.String(), "plugin restarting") {
		b.Fatal("the loop was stopped before the benchmark was over")
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(with), "µs/page")
	b.ReportMetric(median(without), "µs/page-without")
	b.ReportMetric(median(with)/median(without), "x-without")
}

func median(times []time.Duration) float64 {
	return float64(slices.Sorted(slices.Values(times))[len(times)/2]) / float64(time.Microsecond)
}

// BenchmarkIdleMemory is the resident size of a gateway that knows 200 nodes and
// has handled a call.
func BenchmarkIdleMemory(b *testing.B) {
	s := newTownship(b)
	s.start()
	s.node.Direct(resident, "!fire")
	s.expect(engineNode, "[DISPATCH]")
	for b.Loop() {
		time.Sleep(time.Second)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(s.residentMB(), "MB")
}

// newTownship is a station whose radio knows 200 nodes.
func newTownship(b *testing.B) *station {
	s := newStation(b).unpaced()
	for i := range hal.NodeID(197) {
		s.node.SetPeer(fakenode.Peer{ID: 0x1000 + i, Name: fmt.Sprint("Node ", i), Position: &fakenode.Place{Lat: 40.28, Lon: -74.72, Bits: 13}})
	}
	return s
}

func (s *station) residentMB() float64 { return s.megabytes("VmRSS") }

// peakMB is the most that was resident since the start, or since it was last asked.
func (s *station) peakMB() float64 {
	peak := s.megabytes("VmHWM")
	const resetPeak = "5"
	s.must(os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", s.process.Process.Pid), []byte(resetPeak), 0))
	return peak
}

func (s *station) megabytes(figure string) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	if err != nil {
		s.t.Skip("needs Linux's /proc")
	}
	kilobytes, err := strconv.ParseFloat(string(regexp.MustCompile(figure + `:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	s.must(err)
	return kilobytes * 1024 / 1e6
}

// BenchmarkHotSwapMemory is the resident size after 10 swaps and after 100 more.
func BenchmarkHotSwapMemory(b *testing.B) {
	s := newStation(b).unpaced()
	swap := s.startSwapping()
	swap(10)
	before := s.residentMB()
	for b.Loop() {
		swap(100)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(before, "MB-before")
	b.ReportMetric(s.residentMB(), "MB-after")
}
