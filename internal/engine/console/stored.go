package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// Stored is what a backup and a replay read of a gateway. It is not on the network.
type Stored interface {
	DumpStore(ctx context.Context, w io.Writer) error
	DumpPlugins(ctx context.Context, w io.Writer) error
	Snapshot(ctx context.Context, seq uint64) (map[string][]byte, error)
}

func serveStored(mux *http.ServeMux, g Stored) {
	const opaque = "application/octet-stream"
	mux.Handle("GET /api/v1/stored/store", stream(opaque, g.DumpStore))
	mux.Handle("GET /api/v1/stored/plugins", stream(opaque, g.DumpPlugins))
	mux.Handle("GET /api/v1/stored/snapshots/{seq}", api.Get(func(r *http.Request) (map[string][]byte, error) {
		seq, err := strconv.ParseUint(r.PathValue("seq"), 10, 64)
		if err != nil {
			return nil, api.Errorf(http.StatusBadRequest, "a snapshot goes by the number of its checkpoint")
		}
		return g.Snapshot(r.Context(), seq)
	}))
}

// errorTrailer carries the failure of a response that had already begun.
const errorTrailer = "Tocsin-Error"

func stream(contentType string, write func(context.Context, io.Writer) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Trailer", errorTrailer)
		if err := write(r.Context(), w); err != nil {
			w.Header().Set(errorTrailer, err.Error())
		}
	}
}

func (c client) download(ctx context.Context, route string, w io.Writer) error {
	return c.do(ctx, http.MethodGet, route, nil, func(response *http.Response) error {
		if _, err := io.Copy(w, response.Body); err != nil {
			return err
		}
		if cause := response.Trailer.Get(errorTrailer); cause != "" {
			return errors.New(cause)
		}
		return nil
	})
}

func (c client) DumpStore(ctx context.Context, w io.Writer) error {
	return c.download(ctx, "stored/store", w)
}

func (c client) DumpPlugins(ctx context.Context, w io.Writer) error {
	return c.download(ctx, "stored/plugins", w)
}

func (c client) Snapshot(ctx context.Context, seq uint64) (rows map[string][]byte, err error) {
	err = c.call(ctx, http.MethodGet, fmt.Sprint("stored/snapshots/", seq), nil, &rows)
	return rows, err
}
