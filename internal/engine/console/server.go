// Package console is how people and commands reach a gateway over HTTP: the
// health check on the network, and the API on the gateway's Unix socket.
package console

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// A Gateway is what a command can ask, whether of a running gateway through a
// Client or of a stopped one's store.
type Gateway interface {
	Status(ctx context.Context) (report.Status, error)
	Incidents(ctx context.Context, all bool) ([]report.Incident, error)
	Nodes(ctx context.Context) ([]report.Node, error)
	Export(ctx context.Context, w io.Writer) error
	History(ctx context.Context) ([]report.Applied, error)
	Revision(ctx context.Context, prefix string) (policy.Revision, error)
	Apply(ctx context.Context, change engine.Change) error
	Close() error
}

// maxRequest is more than the largest revision takes as JSON.
const maxRequest = 256 << 20

// API serves a gateway's commands. It asks for no login, so it belongs only on
// the Unix socket, which file permissions guard.
func API(g Gateway) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /api/v1/status", answer(func(r *http.Request) (any, error) {
		return g.Status(r.Context())
	}))
	mux.Handle("GET /api/v1/incidents", answer(func(r *http.Request) (any, error) {
		return g.Incidents(r.Context(), r.URL.Query().Get("all") == "true")
	}))
	mux.Handle("GET /api/v1/nodes", answer(func(r *http.Request) (any, error) {
		return g.Nodes(r.Context())
	}))
	mux.Handle("GET /api/v1/policy/history", answer(func(r *http.Request) (any, error) {
		return g.History(r.Context())
	}))
	mux.Handle("GET /api/v1/policy/revisions/{prefix}", answer(func(r *http.Request) (any, error) {
		return g.Revision(r.Context(), r.PathValue("prefix"))
	}))
	mux.Handle("POST /api/v1/policy", answer(func(r *http.Request) (any, error) {
		var change engine.Change
		if err := json.NewDecoder(r.Body).Decode(&change); err != nil {
			return nil, err
		}
		return struct{}{}, g.Apply(r.Context(), change)
	}))
	mux.HandleFunc("GET /api/v1/audit", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/jsonl")
		w.Header().Set("Trailer", errorTrailer)
		if err := g.Export(r.Context(), w); err != nil {
			w.Header().Set(errorTrailer, err.Error())
		}
	})
	return http.MaxBytesHandler(mux, maxRequest)
}

// errorTrailer carries the failure of a response that had already begun.
const errorTrailer = "Tocsin-Error"

type failure struct {
	Error string `json:"error"`
}

func answer(handle func(*http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if value, err := handle(r); err != nil {
			writeJSON(w, http.StatusUnprocessableEntity, failure{err.Error()})
		} else {
			writeJSON(w, http.StatusOK, value)
		}
	}
}

func writeJSON(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // a client that has gone needs no answer
}

// Public serves what anyone on the network may see: GET /health, which names no
// person. It answers 200 while the gateway's loop runs; "ok" says whether the
// gateway can also transmit and save.
func Public(g *engine.Gateway) http.Handler {
	type health struct {
		OK       bool     `json:"ok"`
		Problems []string `json:"problems,omitempty"`
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /health", func(w http.ResponseWriter, _ *http.Request) {
		status := g.Health()
		code := http.StatusOK
		if !status.Running {
			code = http.StatusServiceUnavailable
		}
		writeJSON(w, code, health{OK: status.OK, Problems: status.Problems})
	})
	return mux
}

// Serve answers on a listener until ctx ends, and closes it.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       time.Minute,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    16 << 10,
	}
	stop := context.AfterFunc(ctx, func() { server.Close() })
	defer stop()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
