package main

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

// BenchmarkSOSToPage times the built binary over TCP, from the write of a call's
// frame to the read of its page's. Bare commits of one small value are timed in
// turn with it, on the same disk and after the same pause.
func BenchmarkSOSToPage(b *testing.B) {
	const pause = 20 * time.Millisecond // for the gateway and the disk to fall idle
	s := newStation(b).unpaced()
	s.start()
	bare, err := bolt.Open(filepath.Join(s.dir, "bare.db"), 0o600, nil)
	s.must(err)
	defer bare.Close()

	var pages, commits []time.Duration
	for n := 1; b.Loop(); n++ {
		time.Sleep(pause)
		sent, err := s.node.Direct(resident, "!fire kitchen is burning").Written(s.context())
		s.must(err)
		pages = append(pages, s.expect(engineNode, "[DISPATCH]").At.Sub(sent))
		s.node.Direct(engineNode, fmt.Sprint("!close ", n))
		s.expect(engineNode, "[CLOSED]")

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

func median(times []time.Duration) float64 {
	return float64(slices.Sorted(slices.Values(times))[len(times)/2]) / float64(time.Microsecond)
}

// BenchmarkIdleMemory is the resident size of a gateway that knows 200 nodes and
// has handled a call.
func BenchmarkIdleMemory(b *testing.B) {
	s := newStation(b).unpaced()
	for i := range hal.NodeID(197) {
		s.node.SetPeer(fakenode.Peer{ID: 0x1000 + i, Name: fmt.Sprint("Node ", i), Position: &fakenode.Place{Lat: 40.28, Lon: -74.72, Bits: 13}})
	}
	s.start()
	s.node.Direct(resident, "!fire")
	s.expect(engineNode, "[DISPATCH]")
	var kilobytes float64
	for b.Loop() {
		time.Sleep(time.Second)
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
		if err != nil {
			b.Skip("needs Linux's /proc")
		}
		kilobytes, err = strconv.ParseFloat(string(regexp.MustCompile(`VmRSS:\s*(\d+)`).FindSubmatch(status)[1]), 64)
		s.must(err)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(kilobytes*1024/1e6, "MB")
}
