package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

// program is tocsin as `go install` makes it. The tests here run it as users do.
var program string

func TestMain(m *testing.M) {
	// These tests mostly wait on a radio's pacing, so more can run than there are cores.
	_ = flag.Set("test.parallel", "6")
	dir, err := os.MkdirTemp("", "tocsin-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	program = filepath.Join(dir, "tocsin")
	build := exec.Command("go", "build", "-trimpath", "-o", program, ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	// Tocsin's own cache is kept out of the user's; Go's stays where it is.
	goCache, err := exec.Command("go", "env", "GOCACHE").Output()
	if err != nil {
		panic(err)
	}
	os.Setenv("GOCACHE", strings.TrimSpace(string(goCache)))
	os.Setenv("XDG_CACHE_HOME", filepath.Join(dir, "cache"))
	m.Run()
}

const (
	engineNode hal.NodeID = 0xeeff0011
	medicNode  hal.NodeID = 0x22334455
	resident   hal.NodeID = 0x0408a160

	townPolicy = `
town "Testville" { timezone = "America/New_York" }
responder "engine_22" {
  name  = "Engine 22"
  node  = "!eeff0011"
  roles = ["fire"]
}
responder "medic_7" {
  node  = "0x22334455"
  roles = ["ems", "police"]
}
`
	// patience bounds a wait that should be short; nothing is timed by it.
	patience = 3 * time.Minute
)

// A station is a gateway's folder with a fake node beside it.
type station struct {
	t       testing.TB
	dir     string
	node    *fakenode.Node
	address string
	process *exec.Cmd
	log     lockedBuffer
}

func newStation(t testing.TB) *station {
	s := &station{t: t, dir: t.TempDir(), node: fakenode.New(
		fakenode.Peer{ID: engineNode, Name: "E22"},
		fakenode.Peer{ID: medicNode, Name: "M7"},
		fakenode.Peer{ID: resident, Name: "12 Birch Lane", Position: &fakenode.Place{Lat: 40.2835, Lon: -74.7285}},
	)}
	t.Cleanup(s.node.Close)
	s.must(os.Mkdir(filepath.Join(s.dir, "policies"), 0o755))
	s.writePolicy(townPolicy)
	var err error
	s.address, err = s.node.ListenTCP()
	s.must(err)
	return s
}

// unpaced lifts the gap between texts, for tests that need many of them.
func (s *station) unpaced() *station {
	s.node.SetTextGap(0)
	s.address += "?text_gap=0s"
	return s
}

func (s *station) writePolicy(source string) {
	s.must(os.WriteFile(filepath.Join(s.dir, "policies", "town.hcl"), []byte(source), 0o644))
}

func (s *station) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatalf("%v\nThe gateway's log:\n%s", err, s.log.String())
	}
}

func (s *station) context() context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	s.t.Cleanup(cancel)
	return ctx
}

func (s *station) launch(flags ...string) {
	process := exec.Command(program, append([]string{"run", "--dir", s.dir, "--radio", s.address, "--listen", "127.0.0.1:0"}, flags...)...)
	process.Stderr = &s.log
	s.must(process.Start())
	s.process = process
	s.t.Cleanup(func() { _, _ = process.Process.Kill(), process.Wait() })
}

// start launches the gateway and waits until it has its radio.
func (s *station) start() {
	before := strings.Count(s.log.String(), "radio connected")
	s.launch()
	s.await("the radio", func() bool { return strings.Count(s.log.String(), "radio connected") > before })
}

func (s *station) kill() {
	s.must(s.process.Process.Kill())
	if err := s.process.Wait(); s.process.ProcessState.Exited() {
		s.must(fmt.Errorf("the gateway had ended by itself: %w", err))
	}
}

func (s *station) stop() {
	s.must(s.process.Process.Signal(syscall.SIGTERM))
	s.must(s.process.Wait())
}

// await polls for something that another process will do.
func (s *station) await(what string, done func() bool) {
	s.t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.must(errors.New("gave up waiting for " + what))
		}
	}
}

// expect reads the gateway's texts up to one for a node with some words in it.
func (s *station) expect(to hal.NodeID, words string) fakenode.SentText {
	s.t.Helper()
	ctx := s.context()
	for {
		text, err := s.node.NextText(ctx)
		if err != nil {
			s.must(fmt.Errorf("%s never got %q: %w\nsent: %+v", to, words, err, s.node.Texts()))
		}
		if text.To == to && strings.Contains(text.Body, words) {
			return text
		}
	}
}

// command runs tocsin on the folder, and returns its output and exit status.
func (s *station) command(args ...string) (string, int) {
	cmd := exec.Command(program, append(args, "--dir", s.dir)...)
	cmd.Stderr = &s.log
	out, _ := cmd.Output()
	return string(out), cmd.ProcessState.ExitCode()
}

func query[T any](s *station, args ...string) (value T) {
	s.t.Helper()
	out, _ := s.command(append(args, "--json")...)
	s.must(json.Unmarshal([]byte(out), &value))
	return value
}

func (s *station) status() report.Status { return query[report.Status](s, "status") }

type lockedBuffer struct {
	mu sync.Mutex
	b  bytes.Buffer
}

func (l *lockedBuffer) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.b.Write(p)
}

func (l *lockedBuffer) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.b.String()
}
