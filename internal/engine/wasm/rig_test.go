package wasm

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// patience is how long a test waits for what must happen. It measures nothing.
const patience = 5 * time.Minute

// scratch holds the guest and the cache that all tests share.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "wasm-test"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

var buildGuest = sync.OnceValues(func() ([]byte, error) {
	path := filepath.Join(scratch, "guest.wasm")
	build := exec.Command("go", "build", "-buildmode=c-shared", "-buildvcs=false", "-o", path, "./testdata/guest")
	build.Env = append(os.Environ(), "GOOS=wasip1", "GOARCH=wasm", "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w\n%s", err, output)
	}
	return os.ReadFile(path)
})

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

// A rig is a Host and what comes out of it.
type rig struct {
	*Host
	t       *testing.T
	logged  logBuffer
	results chan event.PluginResult
	states  chan event.PluginState
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, results: make(chan event.PluginResult, 1000), states: make(chan event.PluginState, 1000)}
	r.Host = NewHost(Options{Log: slog.New(slog.NewTextHandler(&r.logged, nil))})
	r.timing.backOff = time.Millisecond
	t.Cleanup(r.Close)
	return r
}

// load loads spec.Module, or else the Go guest.
func (r *rig) load(spec Spec) *Plugin {
	r.t.Helper()
	if spec.Module == nil {
		spec.Module = r.guest()
	}
	if spec.Limits.Time == 0 {
		spec.Limits.Time = patience
	}
	p, err := r.Load(r.t.Context(), spec)
	if err != nil {
		r.t.Fatal(err)
	}
	return p
}

func (r *rig) guest() []byte {
	r.t.Helper()
	module, err := buildGuest()
	if err != nil {
		r.t.Fatal(err)
	}
	r.compiler.cacheDir = filepath.Join(scratch, "cache")
	return module
}

func (r *rig) start(spec Spec) *Plugin {
	r.t.Helper()
	p := r.load(spec)
	p.Start(func(result event.PluginResult) { r.results <- result }, func(state event.PluginState) { r.states <- state })
	return p
}

func (r *rig) submit(p *Plugin, call event.PluginCall, wait time.Duration) {
	r.t.Helper()
	if err := p.Submit(call, sdk.Request{Hook: call.Hook, Text: call.Text}, wait); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) run(p *Plugin, text string) event.PluginResult {
	return p.Run(r.t.Context(), sdk.Request{Hook: sdk.HookChat, Text: text}, nil, true)
}

// expect runs text, and checks that its reply, or "error: " and its error, holds want.
func (r *rig) expect(p *Plugin, text, want string) {
	r.t.Helper()
	contains(r.t, outcome(r.run(p, text)), want)
}

func outcome(result event.PluginResult) string {
	if result.Error != "" {
		return "error: " + result.Error
	}
	return "ok: " + result.Response.Reply
}

func contains(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Errorf("got %q, want it to contain %q", got, want)
	}
}

func receive[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(patience):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

// serve returns the origin of a loopback server.
func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	t.Cleanup(server.CloseClientConnections)
	return server.URL
}

// A gate is a server that answers each request only when it is told what with.
type gate struct {
	origin  string
	arrived chan string // each request's URL
	answer  chan string
}

func newGate(t *testing.T) *gate {
	g := &gate{arrived: make(chan string, 100), answer: make(chan string)}
	g.origin = serve(t, func(w http.ResponseWriter, r *http.Request) {
		g.arrived <- r.URL.String()
		select {
		case body := <-g.answer:
			fmt.Fprint(w, body)
		case <-r.Context().Done():
		}
	})
	return g
}
