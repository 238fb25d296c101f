package console_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
)

const (
	password    = consoletest.Password
	chiefSignIn = `{"name": "chief", "password": "` + password + `"}`
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A gate is a guard that is called without a connection, so that a test can
// choose any address or host name. Its one user is the admin "chief".
type gate struct {
	*consoletest.Rig
	t       *testing.T
	handler http.Handler
}

func newGate(t *testing.T) gate {
	rig := consoletest.Start(t, consoletest.Options{})
	must(0, rig.Book.AddUser("chief", access.Admin, password))
	caller := api.JSON(func(r *http.Request, _ string) (access.Identity, error) { return api.Caller(r), nil })
	return gate{rig, t, console.Network(console.Config{
		Gateway: rig.Gateway, Book: rig.Book, OpenLAN: true, Hosts: []string{"eoc.example.org", "*.town.example"},
		Pages: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "a page") }),
		Routes: []api.Route{
			{Pattern: "POST /api/v1/act", For: access.Dispatchers, MaxBody: 16, Handler: caller},
			{Pattern: "GET /api/v1/forgotten", Handler: caller},
		},
	})}
}

// send takes a line such as "GET /path", and headers such as "Origin: x". Host
// and From, the client's address, count as headers.
func (g gate) send(line, body string, headers ...string) *httptest.ResponseRecorder {
	method, target, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, target, io.MultiReader(strings.NewReader(body))) // of unknown length
	r.Host = "127.0.0.1:8911"
	for _, header := range headers {
		switch name, value, _ := strings.Cut(header, ": "); name {
		case "Host":
			r.Host = value
		case "From":
			r.RemoteAddr = value + ":50000"
		default:
			r.Header.Set(name, value)
		}
	}
	w := httptest.NewRecorder()
	g.handler.ServeHTTP(w, r)
	return w
}

func (g gate) expect(status int, line, body string, headers ...string) *httptest.ResponseRecorder {
	g.t.Helper()
	w := g.send(line, body, headers...)
	if w.Code != status {
		g.t.Errorf("%s %q: got %d %s, want %d", line, headers, w.Code, w.Body, status)
	}
	return w
}

func (g gate) bearer(role access.Role) string { return "Authorization: Bearer " + g.Token(role) }

func cookieOf(w *httptest.ResponseRecorder) string {
	pair, _, _ := strings.Cut(w.Header().Get("Set-Cookie"), ";")
	return "Cookie: " + pair
}

func (g gate) signIn() string { return cookieOf(g.expect(200, "POST /api/v1/session", chiefSignIn)) }

func (g gate) auditLog() string {
	return g.expect(200, "GET /api/v1/audit", "", g.bearer(access.Viewer)).Body.String()
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in %s", part, text)
		}
	}
}

func TestARouteAdmitsOnlyItsAudience(t *testing.T) {
	g := newGate(t)
	g.expect(401, "POST /api/v1/act", "")
	g.expect(401, "POST /api/v1/act", "", "Authorization: Bearer tocsin_guess")
	g.expect(401, "POST /api/v1/act?token="+g.Token(access.Admin), "")
	g.expect(403, "POST /api/v1/act", "", g.bearer(access.Viewer))
	g.expect(403, "GET /api/v1/status", "", g.bearer(access.Responder))
	g.expect(403, "GET /api/v1/policy/revisions/0", "", g.bearer(access.Dispatcher))
	g.expect(403, "GET /api/v1/forgotten", "", g.bearer(access.Admin))
	w := g.expect(200, "POST /api/v1/act", "", g.bearer(access.Dispatcher))
	wantIn(t, w.Body.String(), `{"name":"dispatcher","role":"dispatcher"}`)
	wantIn(t, w.Header().Get("Cache-Control"), "no-store")
}

func TestWhatTakesTheAskersWordIsNotOnTheNetwork(t *testing.T) {
	g := newGate(t)
	g.expect(404, "POST /api/v1/policy", "{}", g.bearer(access.Admin))
	g.expect(404, "POST /api/v1/notes", "{}", g.bearer(access.Admin))
}

func TestPagesAndHealthNeedNoSignIn(t *testing.T) {
	g := newGate(t)
	for _, path := range []string{"/", "/sw.js", "/static/app.js"} {
		w := g.expect(200, "GET "+path, "")
		wantIn(t, w.Body.String(), "a page")
		wantIn(t, w.Header().Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'", "require-trusted-types-for")
	}
	wantIn(t, g.expect(200, "GET /health", "", "Host: any.example").Body.String(), `{"ok":true}`)
}

func TestAWrongPathOrMethodIsAnsweredInJSON(t *testing.T) {
	g := newGate(t)
	wantIn(t, g.expect(404, "GET /api/v1/nothing", "").Body.String(), `{"error":`)
	w := g.expect(405, "PUT /api/v1/session", "")
	wantIn(t, w.Body.String(), `{"error":`)
	wantIn(t, w.Header().Get("Allow"), "GET, POST, DELETE")
}

func TestABodyOverItsRoutesLimitIsRefused(t *testing.T) {
	g := newGate(t)
	g.expect(200, "POST /api/v1/act", `"fourteen bytes"`, g.bearer(access.Admin))
	g.expect(413, "POST /api/v1/act", `"fifteen letters"`, g.bearer(access.Admin))
	if status := g.Call("", "POST", "/api/v1/session", make([]byte, 5000), nil); status != 413 {
		t.Errorf("a declared length over the limit gave %d", status)
	}
}

func TestAnotherSiteCannotUseTheCookie(t *testing.T) {
	g := newGate(t)
	cookie, marked := g.signIn(), "X-Requested-With: tocsin"
	g.expect(200, "POST /api/v1/act", "", cookie, marked, "Origin: http://127.0.0.1:8911")
	g.expect(403, "POST /api/v1/act", "", cookie)
	for _, origin := range []string{"null", "http://other.example", "http://127.0.0.1:8000"} {
		g.expect(403, "POST /api/v1/act", "", cookie, marked, "Origin: "+origin)
		g.expect(403, "POST /api/v1/session", chiefSignIn, "Origin: "+origin)
	}
	g.expect(401, "POST /api/v1/act", "", cookie, "Authorization: Bearer guess")
	g.expect(200, "POST /api/v1/act", "", g.bearer(access.Admin), "Origin: http://other.example")
}

func TestOnlyLocalAndGivenNamesReachTheGateway(t *testing.T) {
	g := newGate(t)
	cookie := g.signIn()
	for _, host := range []string{"localhost:8911", "[::1]:8911", "192.0.2.7", "pi", "Pi.Local.", "EOC.example.org:443", "a.town.example"} {
		g.expect(200, "GET /api/v1/session", "", cookie, "Host: "+host)
	}
	for _, host := range []string{"rebound.example", "127.0.0.1.rebound.example", "x.eoc.example.org", "a.b.town.example"} {
		g.expect(421, "POST /api/v1/session", chiefSignIn, "Host: "+host, "Origin: http://"+host)
		g.expect(200, "GET /api/v1/session", "", g.bearer(access.Viewer), "Host: "+host)
	}
}

func TestADamagedBookShutsTheDoorAndDispatchGoesOn(t *testing.T) {
	g := newGate(t)
	bearer := g.bearer(access.Admin)
	must(0, os.WriteFile(filepath.Join(g.Folder.Data(), access.FileName), []byte("{"), 0o600))
	g.expect(503, "GET /api/v1/status", "", bearer)
	if answer := g.expect(503, "POST /api/v1/session", chiefSignIn).Body.String(); strings.Contains(answer, string(g.Folder)) {
		t.Errorf("a stranger is told a path: %s", answer)
	}
	g.Text(consoletest.Resident, "!fire barn")
	g.AwaitText(consoletest.Engine, "barn")
}

func FuzzGuardAdmitsNobodyWithoutACredential(f *testing.F) {
	handler := console.Network(console.Config{Book: must(access.Open(filepath.Join(f.TempDir(), access.FileName)))})
	f.Add("[::1]:80", "http://[::1]:80", "Bearer x", "tocsin_session=x")
	f.Fuzz(func(t *testing.T, host, origin, authorization, cookie string) {
		r, w := httptest.NewRequest(http.MethodGet, "/api/v1/session", nil), httptest.NewRecorder()
		r.Host = host
		r.Header = http.Header{"Origin": {origin}, "Authorization": {authorization}, "Cookie": {cookie}}
		if handler.ServeHTTP(w, r); w.Code < 400 {
			t.Errorf("got %d", w.Code)
		}
	})
}
