package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// startWithBrokenLinks has one webhook whose server drops each connection, and one whose server never answers.
func (s *station) startWithBrokenLinks() {
	dead := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	hung := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body) // so that it notices when the gateway hangs up
		<-r.Context().Done()
	}))
	s.t.Cleanup(hung.Close)
	s.t.Cleanup(dead.Close)
	s.must(os.WriteFile(filepath.Join(s.dir, "hook.key"), []byte("sixteen bytes or more"), 0o600))
	const block = "bridge \"webhook\" %q {\n url = %q\n timeout = \"1s\"\n secret { file = \"hook.key\" }\n}\n"
	s.writePolicy(townPolicy + fmt.Sprintf(block, "dead", dead.URL) + fmt.Sprintf(block, "hung", hung.URL))
	s.start()
}

// BenchmarkSOSToPageWithBrokenLinks times calls in turns with a gateway that has no links.
func BenchmarkSOSToPageWithBrokenLinks(b *testing.B) {
	plain, linked := newStation(b).unpaced(), newStation(b).unpaced()
	plain.start()
	linked.startWithBrokenLinks()
	var without, with []time.Duration
	for n := 1; b.Loop(); n++ {
		with = append(with, linked.timeCall(n))
		without = append(without, plain.timeCall(n))
	}
	linked.await("both links to be down, with every notice waiting", func() bool {
		links := linked.status().Bridges
		isStuck := func(l report.Bridge) bool {
			return l.State == report.BridgeDown && l.Waiting >= min(2*len(with), 10_000)
		}
		return isStuck(links[0]) && isStuck(links[1])
	})
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(with), "µs/page")
	b.ReportMetric(median(without), "µs/page-without")
	b.ReportMetric(median(with)/median(without), "x-without")
}
