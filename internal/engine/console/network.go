package console

import (
	"cmp"
	"log/slog"
	"net/http"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// A Config says what a gateway serves on the network. Gateway and Book are required.
type Config struct {
	Gateway *engine.Gateway
	Book    *access.Book
	Routes  []api.Route  // beyond this package's own, which one with the same pattern replaces
	Pages   http.Handler // for /, /sw.js and /static/, which need no sign-in
	LAN     http.Handler // for a WebSocket on /; it returns when the connection ends
	// OpenLAN lets a client with no credential reach LAN, with a zero Identity.
	OpenLAN bool
	// Hosts are the DNS names by which browsers may reach the gateway, beyond
	// addresses and local names. "*.example.org" stands for any one label.
	Hosts []string
	// Cookie names the session's cookie, if not as usual. Browsers share cookies
	// among a host's ports, so a second console there needs a name of its own.
	Cookie string
	Log    *slog.Logger
}

// Table lists every route that Network serves. Listing them uses neither the
// Gateway nor the Book.
func (c Config) Table() []api.Route {
	own := slices.Concat([]api.Route{healthRoute(c.Gateway)}, newDoor(c).routes(), Routes(c.Gateway))
	own = slices.DeleteFunc(own, func(route api.Route) bool {
		return slices.ContainsFunc(c.Routes, func(given api.Route) bool { return given.Pattern == route.Pattern })
	})
	return append(own, c.Routes...)
}

func (c Config) log() *slog.Logger { return cmp.Or(c.Log, slog.New(slog.DiscardHandler)) }

// Network serves a gateway to people and programs that must show who they are.
func Network(config Config) http.Handler {
	g := &guard{Config: config, mux: http.NewServeMux()}
	for _, route := range config.Table() {
		g.mux.Handle(route.Pattern, g.protect(route))
	}
	if config.Pages != nil {
		for _, pattern := range []string{"GET /{$}", "GET /sw.js", "GET /static/"} {
			g.mux.Handle(pattern, config.Pages)
		}
	}
	return g
}

// A guard stands between the network and the routes.
type guard struct {
	Config
	mux *http.ServeMux
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	setBrowserRules(w.Header())
	if r.URL.Path == "/" && isWebSocket(r) {
		g.serveLAN(w, r)
	} else if _, pattern := g.mux.Handler(r); pattern == "" {
		g.serveNoRoute(w, r)
	} else {
		g.mux.ServeHTTP(w, r)
	}
}

// serveNoRoute is the mux's 404 or 405, in JSON.
func (g *guard) serveNoRoute(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if _, pattern := g.mux.Handler(&http.Request{Method: method, Host: r.Host, URL: r.URL}); pattern != "" {
			allowed = append(allowed, method)
		}
	}
	w.Header().Set("Cache-Control", "no-store")
	if len(allowed) == 0 {
		api.Fail(w, api.Errorf(http.StatusNotFound, "there is nothing at this path: the API is under /api/v1/"))
		return
	}
	methods := strings.Join(allowed, ", ")
	w.Header().Set("Allow", methods)
	api.Fail(w, api.Errorf(http.StatusMethodNotAllowed, "this path takes only %s", methods))
}
