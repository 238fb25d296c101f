package console

import (
	"context"
	"io"
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// A Gateway is what a command can ask, whether of a running gateway through its
// socket or of a stopped one's store.
type Gateway interface {
	Status(ctx context.Context) (report.Status, error)
	Incidents(ctx context.Context, all bool) ([]report.Incident, error)
	Nodes(ctx context.Context) ([]report.Node, error)
	Peers(ctx context.Context) (report.Peers, error)
	Export(ctx context.Context, w io.Writer) error
	History(ctx context.Context) ([]report.Applied, error)
	Revision(ctx context.Context, prefix string) (policy.Revision, error)
	Apply(ctx context.Context, change engine.Change) error
	Note(ctx context.Context, note engine.Note) error
	PurgeMedia(ctx context.Context, purge engine.Purge) (engine.Purged, error)
	Alerts(ctx context.Context) ([]report.Alert, error)
	TakeAlert(ctx context.Context, in event.Alert) (event.AlertTaken, error)
	Stored
	Drills(ctx context.Context) (report.Drills, error)
	RollCall(ctx context.Context) (report.RollCall, error)
	OrderDrill(ctx context.Context, o event.Order) (event.Ordered, error)
	Close() error
}

// Routes is what the command line reads. Network serves it too.
func Routes(g Gateway) []api.Route {
	return []api.Route{{
		Pattern: "GET /api/v1/status", For: access.Watchers,
		Summary: "The gateway at a glance",
		Handler: api.Get(func(r *http.Request) (report.Status, error) { return g.Status(r.Context()) }),
	}, {
		Pattern: "GET /api/v1/incidents", For: access.Watchers,
		Summary: "The open incidents, by number",
		Query:   []api.Parameter{{Name: "all", Description: "true to include the closed ones"}},
		Handler: api.Get(func(r *http.Request) ([]report.Incident, error) {
			return g.Incidents(r.Context(), r.URL.Query().Get("all") == "true")
		}),
	}, {
		Pattern: "GET /api/v1/nodes", For: access.Watchers,
		Summary: "Every known radio",
		Handler: api.Get(func(r *http.Request) ([]report.Node, error) { return g.Nodes(r.Context()) }),
	}, {
		Pattern: "GET /api/v1/cap/alerts", For: access.Watchers,
		Summary: "The CAP alerts that are open, and the last that ended",
		Handler: api.Get(func(r *http.Request) ([]report.Alert, error) { return g.Alerts(r.Context()) }),
	}, {
		Pattern: "GET /api/v1/drills", For: access.Watchers,
		Summary: "The test pages, their schedules, and the last drill with its exercise incidents",
		Handler: api.Get(func(r *http.Request) (report.Drills, error) { return g.Drills(r.Context()) }),
	}, {
		Pattern: "GET /api/v1/rollcall", For: access.Watchers,
		Summary: "The last roll call: who is safe, who has not answered, and who was not reached",
		Handler: api.Get(func(r *http.Request) (report.RollCall, error) { return g.RollCall(r.Context()) }),
	}, {
		Pattern: "GET /api/v1/peers", For: access.Watchers,
		Summary: "The other gateways, with their open incidents and their responders",
		Handler: api.Get(func(r *http.Request) (report.Peers, error) { return g.Peers(r.Context()) }),
	}, {
		Pattern: "GET /api/v1/audit", For: access.Watchers,
		Summary: "The whole log, as JSON Lines",
		Handler: api.Raw(jsonLines, stream(jsonLines, g.Export)),
	}, {
		Pattern: "GET /api/v1/policy/history", For: access.Watchers,
		Summary: "Every change of policy, oldest first",
		Handler: api.Get(func(r *http.Request) ([]report.Applied, error) { return g.History(r.Context()) }),
	}, {
		Pattern: "GET /api/v1/policy/revisions/{prefix}", For: access.Admins,
		Summary: "The files of the revision whose hash begins with prefix",
		Handler: api.Get(func(r *http.Request) (policy.Revision, error) {
			return g.Revision(r.Context(), r.PathValue("prefix"))
		}),
	}}
}

const jsonLines = "application/jsonl"

// maxRevision is more than the largest revision takes as JSON.
const maxRevision = 256 << 20

// API serves a gateway's commands. It asks for no login, so it belongs only on
// the Unix socket, which file permissions guard.
func API(g Gateway) http.Handler {
	mux := http.NewServeMux()
	for _, route := range Routes(g) {
		mux.Handle(route.Pattern, route.Handler)
	}
	serveStored(mux, g)
	// What follows takes the asker's word for who they are, so it is not on the network.
	mux.Handle("POST /api/v1/policy", api.JSON(func(r *http.Request, change engine.Change) (struct{}, error) {
		return struct{}{}, g.Apply(r.Context(), change)
	}))
	mux.Handle("POST /api/v1/notes", api.JSON(func(r *http.Request, note engine.Note) (struct{}, error) {
		return struct{}{}, g.Note(r.Context(), note)
	}))
	mux.Handle("POST /api/v1/media/purge", api.JSON(func(r *http.Request, purge engine.Purge) (engine.Purged, error) {
		return g.PurgeMedia(r.Context(), purge)
	}))
	mux.Handle("POST /api/v1/cap/alerts", api.JSON(func(r *http.Request, in event.Alert) (event.AlertTaken, error) {
		return g.TakeAlert(r.Context(), in)
	}))
	mux.Handle("POST /api/v1/drills", api.JSON(func(r *http.Request, o event.Order) (event.Ordered, error) {
		return g.OrderDrill(r.Context(), o)
	}))
	return http.MaxBytesHandler(mux, maxRevision)
}
