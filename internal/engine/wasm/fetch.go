package wasm

import (
	"context"
	"net/http"
	"net/url"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// Fetch makes a GET request as a plugin could, with its grants, secrets and
// limits, but without its module.
func Fetch(ctx context.Context, spec Spec, target *url.URL) (sdk.HTTPResponse, error) {
	w := newWeb(spec, spec.Limits.withDefaults())
	defer w.transport.CloseIdleConnections()
	if err := w.checkURL(target); err != nil {
		return sdk.HTTPResponse{}, err
	}
	return w.send(ctx, sdk.HTTPRequest{Method: http.MethodGet, URL: target.String()})
}
