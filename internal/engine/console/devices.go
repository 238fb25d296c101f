package console

import (
	"context"
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Registry is a gateway's list of field devices, whether it runs or not.
type Registry interface {
	Devices(ctx context.Context) ([]report.Device, error)
	Enrol(ctx context.Context, e Enrolment) error
	Revoke(ctx context.Context, r Revocation) error
	Close() error
}

// An Enrolment lets a device in.
type Enrolment struct {
	By   string     `json:"by"`
	Node hal.NodeID `json:"node"`
	Key  hal.Key    `json:"key"`
	Name string     `json:"name"`
}

// A Revocation shuts one out.
type Revocation struct {
	By     string     `json:"by"`
	Node   hal.NodeID `json:"node"`
	Reason string     `json:"reason"`
}

// ConnectRegistry is Connect, for field devices.
func ConnectRegistry(ctx context.Context, folder engine.Folder, writable bool) (Registry, error) {
	g, err := Connect(ctx, folder, writable)
	if err != nil {
		return nil, err
	}
	if stopped, ok := g.(*engine.Gateway); ok {
		return registry{stopped}, nil
	}
	return g.(client), nil
}

// RegistryAPI serves the registry, and leaves all else to next. It takes the
// asker's word for who they are, so it belongs only on the Unix socket.
func RegistryAPI(g *engine.Gateway, next http.Handler) http.Handler {
	devices, mux := registry{g}, http.NewServeMux()
	mux.Handle("/", next)
	mux.Handle("GET /api/v1/registry", api.Get(func(r *http.Request) ([]report.Device, error) {
		return devices.Devices(r.Context())
	}))
	mux.Handle("POST /api/v1/registry/enrol", api.JSON(func(r *http.Request, e Enrolment) (struct{}, error) {
		return struct{}{}, devices.Enrol(r.Context(), e)
	}))
	mux.Handle("POST /api/v1/registry/revoke", api.JSON(func(r *http.Request, v Revocation) (struct{}, error) {
		return struct{}{}, devices.Revoke(r.Context(), v)
	}))
	return http.MaxBytesHandler(mux, maxRevision)
}

// registry is that of a gateway in this process.
type registry struct{ g *engine.Gateway }

func (r registry) Devices(context.Context) ([]report.Device, error) { return r.g.Devices(), nil }
func (r registry) Close() error                                     { return r.g.Close() }

func (r registry) Enrol(_ context.Context, e Enrolment) error {
	return r.g.Enrol(e.By, e.Node, e.Key, e.Name)
}

func (r registry) Revoke(_ context.Context, v Revocation) error {
	return r.g.Revoke(v.By, v.Node, v.Reason)
}

func (c client) Devices(ctx context.Context) (devices []report.Device, err error) {
	err = c.call(ctx, http.MethodGet, "registry", nil, &devices)
	return devices, err
}

func (c client) Enrol(ctx context.Context, e Enrolment) error {
	return c.call(ctx, http.MethodPost, "registry/enrol", e, &struct{}{})
}

func (c client) Revoke(ctx context.Context, v Revocation) error {
	return c.call(ctx, http.MethodPost, "registry/revoke", v, &struct{}{})
}
