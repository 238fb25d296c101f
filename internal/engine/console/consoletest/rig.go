// Package consoletest runs a real gateway behind the real console, for tests.
// Only the radio is a fake. No part of the product may import it.
package consoletest

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/web"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim"
)

// Policy is a small township. Engine 22 is also the user "responder".
const Policy = `town "Testville" {
  timezone = "America/New_York"
}

responder "engine" {
  name  = "Engine 22"
  node  = "!00000001"
  user  = "responder"
  roles = ["fire"]
}

responder "medic" {
  name  = "Medic 7"
  node  = "!00000002"
  roles = ["ems", "police"]
}
`

// The nodes of Policy's responders, and of someone who is not one.
const (
	Engine   hal.NodeID = 1
	Medic    hal.NodeID = 2
	Resident hal.NodeID = 0x11
)

// patience bounds a wait; nothing is timed by it. Under the race detector,
// compiling the bundled plugins can take over a minute.
const patience = 5 * time.Minute

// A LAN is the local network's hub.
type LAN interface {
	engine.LAN
	http.Handler
}

// Options say what a Rig serves. All are optional.
type Options struct {
	Policy  string            // policies/town.hcl; Policy if empty
	Files   map[string]string // more files, by their paths under policies/
	LAN     LAN
	OpenLAN bool
	// Routes is called once the gateway is open, before it runs. They are served
	// along with the console's own.
	Routes func(*Rig) []api.Route
}

// A Rig is a running gateway and its console. For each role it has someone who
// is named after the role.
type Rig struct {
	Gateway *engine.Gateway
	Folder  engine.Folder
	Book    *access.Book
	Radio   *Radio
	URL     string

	t      testing.TB
	server *httptest.Server
	cut    atomic.Bool
	tokens sync.Map // access.Role to string
}

// Start runs a gateway until the test ends.
func Start(t testing.TB, options Options) *Rig {
	t.Helper()
	rig := &Rig{t: t, Folder: engine.Folder(t.TempDir()), Radio: newRadio()}
	files := map[string]string{"town.hcl": cmp.Or(options.Policy, Policy)}
	maps.Copy(files, options.Files)
	for name, content := range files {
		path := filepath.Join(rig.Folder.Policies(), name)
		rig.must(os.MkdirAll(filepath.Dir(path), 0o750))
		rig.must(os.WriteFile(path, []byte(content), 0o600))
	}

	var err error
	log := slog.New(slog.DiscardHandler)
	rig.Gateway, err = engine.Open(engine.Config{Folder: rig.Folder, Radios: []hal.Radio{rig.Radio}, LAN: options.LAN, Log: log})
	rig.must(err)
	rig.Book, err = access.Open(filepath.Join(rig.Folder.Data(), "access.json"))
	rig.must(err)

	config := console.Config{Gateway: rig.Gateway, Book: rig.Book, Pages: web.Pages(), LAN: options.LAN, OpenLAN: options.OpenLAN, Log: log}
	if options.Routes != nil {
		config.Routes = options.Routes(rig)
	}
	rig.run(console.Network(config))
	rig.Await("the radio to connect", func() bool { return rig.Gateway.Health().OK })
	return rig
}

func (r *Rig) run(handler http.Handler) {
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- r.Gateway.Run(ctx) }()
	r.server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if r.cut.Load() {
			panic(http.ErrAbortHandler)
		}
		handler.ServeHTTP(w, request)
	}))
	r.URL = r.server.URL
	r.t.Cleanup(func() {
		r.server.CloseClientConnections()
		r.server.Close()
		stop()
		r.must(<-done)
		r.must(r.Gateway.Close())
	})
}

// Cut makes every new request fail with no answer, until it is called with false.
// A WebSocket that is already open stays so.
func (r *Rig) Cut(cut bool) { r.cut.Store(cut) }

func (r *Rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// Await fails the test if done does not come true.
func (r *Rig) Await(what string, done func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Text sends the gateway a direct text from a node.
func (r *Rig) Text(from hal.NodeID, text string) {
	r.Radio.Report(hal.Text{Header: r.Radio.Header(from), Body: text, Direct: true, Key: sim.KeyOf(from)})
}

// Name gives a node its long name.
func (r *Rig) Name(node hal.NodeID, name string) {
	r.Radio.Report(hal.NodeInfo{Node: node, LongName: name, Key: sim.KeyOf(node)})
}

// Place reports a node's position, good to 10 m.
func (r *Rig) Place(node hal.NodeID, lat, lon float64) {
	r.Radio.Report(hal.Position{Header: r.Radio.Header(node), Fix: hal.Fix{Lat: lat, Lon: lon, Uncertainty: 10}})
}

// AwaitText waits until a node has been sent a text that contains part, and returns it.
func (r *Rig) AwaitText(to hal.NodeID, part string) string {
	r.t.Helper()
	at := -1
	r.Await("a text to "+to.String()+" with "+part, func() bool {
		at = slices.IndexFunc(r.Radio.Texts(to), func(text string) bool { return strings.Contains(text, part) })
		return at >= 0
	})
	return r.Radio.Texts(to)[at]
}

// Token is the bearer token of the one who is named after a role.
func (r *Rig) Token(role access.Role) string {
	r.t.Helper()
	if token, ok := r.tokens.Load(role); ok {
		return token.(string)
	}
	token, err := r.Book.CreateToken(string(role), role)
	r.must(err)
	r.tokens.Store(role, token)
	return token
}

// Call makes a request with a role's token, or for "" with none, and returns the
// status. in is sent as it is if it is []byte, and otherwise as JSON. out may be
// nil, a *[]byte for the body as it came, or what to decode the body into.
func (r *Rig) Call(role access.Role, method, path string, in, out any) int {
	r.t.Helper()
	body, raw := in.([]byte)
	if !raw && in != nil {
		var err error
		body, err = json.Marshal(in)
		r.must(err)
	}
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.URL+path, bytes.NewReader(body))
	r.must(err)
	request.Header.Set("Content-Type", "application/json")
	if role != "" {
		request.Header.Set("Authorization", "Bearer "+r.Token(role))
	}
	response, err := r.server.Client().Do(request)
	r.must(err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	r.must(err)
	if whole, ok := out.(*[]byte); ok {
		*whole = answer
	} else if out != nil && json.Unmarshal(answer, out) != nil {
		r.t.Fatalf("%s %s answered %d with what is not a %T: %s", method, path, response.StatusCode, out, answer)
	}
	return response.StatusCode
}
