package engine

import (
	"bytes"
	"cmp"
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim"
)

const townPolicy = `
town "Testville" { timezone = "UTC" }
responder "engine" {
  node  = "!00000001"
  roles = ["fire"]
}
responder "medic" {
  node  = "!00000002"
  roles = ["ems", "police"]
}
`

const (
	engineNode hal.NodeID = 1
	medicNode  hal.NodeID = 2
	resident   hal.NodeID = 0x11
)

// A site is a gateway's folder, clock and mesh, on synctest's time.
type site struct {
	t      *testing.T
	folder Folder
	g      *Gateway
	mesh   *sim.Mesh
	radio  hal.Radio // in place of mesh, if set
	stop   func() error

	mu      sync.Mutex
	booted  time.Time
	skew    time.Duration
	trusted bool
	disk    func() error // runs before each commit, and can fail it
	heard   []string
	commits int
}

func newSite(t *testing.T) *site {
	s := &site{t: t, folder: Folder(t.TempDir()), booted: time.Now(), disk: func() error { return nil }}
	s.writePolicy(townPolicy)
	return s
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) writePolicy(source string) {
	s.must(os.MkdirAll(s.folder.Policies(), 0o755))
	s.must(os.WriteFile(filepath.Join(s.folder.Policies(), "town.hcl"), []byte(source), 0o644))
}

func (s *site) Read() hal.Reading {
	s.mu.Lock()
	defer s.mu.Unlock()
	return hal.Reading{Wall: time.Now().Add(s.skew).UTC(), Trusted: s.trusted, Uptime: time.Since(s.booted), Boot: s.booted.String()}
}

func (s *site) change(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	do()
}

func (s *site) start() {
	nodes := []sim.Node{{ID: engineNode, GPS: sim.NoGPS}, {ID: medicNode, GPS: sim.NoGPS}, {ID: resident, GPS: sim.NoGPS}}
	if s.mesh == nil {
		s.mesh = sim.New(sim.Node{ID: 0x100}, nodes, 1000, func(to hal.NodeID, text string) {
			s.change(func() { s.heard = append(s.heard, to.String()+" "+text) })
		})
	}
	g, err := Open(Config{Folder: s.folder, Radios: []hal.Radio{cmp.Or[hal.Radio](s.radio, s.mesh)}, Clock: s})
	s.must(err)
	commit := g.saver.commit
	g.saver.commit = func(b *store.Batch) error {
		var disk func() error
		s.change(func() { disk, s.commits = s.disk, s.commits+1 })
		if err := disk(); err != nil {
			return err
		}
		return commit(b)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- g.Run(ctx) }()
	s.g, s.stop = g, sync.OnceValue(func() error {
		cancel()
		defer g.Close()
		return <-done
	})
	stop := s.stop
	s.t.Cleanup(func() { _ = stop() })
	synctest.Wait()
}

func (s *site) pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// got reports whether a node has received a text with some words in it.
func (s *site) got(to hal.NodeID, words string) (found bool) {
	s.change(func() {
		for _, text := range s.heard {
			found = found || (strings.HasPrefix(text, to.String()) && strings.Contains(text, words))
		}
	})
	return found
}

func (s *site) expect(want bool, to hal.NodeID, words string) {
	s.t.Helper()
	if s.got(to, words) != want {
		s.t.Fatalf("%s has %q: %v. All texts:\n%s", to, words, !want, strings.Join(s.heard, "\n"))
	}
}

func (s *site) alarms() (names string) {
	for _, alarm := range s.g.Health().Alarms {
		names += alarm.Name
	}
	return names
}

func (s *site) export() string {
	var log bytes.Buffer
	s.must(s.g.Export(context.Background(), &log))
	return log.String()
}

func (s *site) verify() audit.Verdict {
	v, err := audit.Verify(strings.NewReader(s.export()), s.g.Health().Audit)
	s.must(err)
	return v
}
