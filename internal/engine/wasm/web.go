package wasm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

const maxRedirects = 5

// A web is one plugin's access to HTTP.
type web struct {
	origins   []string
	secrets   []Secret
	maxBytes  int // of a body
	transport *http.Transport
}

func newWeb(spec Spec, limits Limits) *web {
	return &web{
		origins:  slices.Clone(spec.Origins),
		secrets:  slices.Clone(spec.Secrets),
		maxBytes: limits.HTTPBytes,
		// With no Proxy, unlike http.DefaultTransport: that would be another origin.
		transport: &http.Transport{MaxResponseHeaderBytes: maxHeaderBytes, IdleConnTimeout: time.Minute},
	}
}

// send is the sender that uses the network. No secret leaves it.
func (w *web) send(ctx context.Context, r sdk.HTTPRequest) (sdk.HTTPResponse, error) {
	keys := readSecrets(w.secrets)
	response, err := w.exchange(ctx, r, keys)
	if err == nil {
		response.Body = keys.redact(response.Body)
		return response, nil
	}
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	} else if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err // without the URL, which after a redirect is the server's text
	}
	return sdk.HTTPResponse{}, errors.New(clean(string(keys.redact([]byte(err.Error())))))
}

func (w *web) exchange(ctx context.Context, r sdk.HTTPRequest, keys keyring) (sdk.HTTPResponse, error) {
	request, err := http.NewRequestWithContext(ctx, r.Method, r.URL, bytes.NewReader(r.Body))
	if err != nil {
		return sdk.HTTPResponse{}, err
	}
	for name, value := range r.Header {
		request.Header.Set(name, value)
	}
	client := http.Client{
		Transport:     signer{keys, w.transport},
		CheckRedirect: func(next *http.Request, via []*http.Request) error { return w.checkRedirect(next, via, keys) },
	}
	response, err := client.Do(request)
	if err != nil {
		return sdk.HTTPResponse{}, err
	}
	defer response.Body.Close()
	body, err := w.readBody(response)
	return sdk.HTTPResponse{Status: response.StatusCode, Body: body}, err
}

func (w *web) checkRedirect(next *http.Request, via []*http.Request, keys keyring) error {
	switch {
	case len(via) > maxRedirects:
		return fmt.Errorf("the server redirected more than %d times", maxRedirects)
	case keys.foundIn(next.URL.String()):
		return errors.New("the server redirected to a URL with a secret in it")
	}
	if err := w.checkURL(next.URL); err != nil {
		return fmt.Errorf("the server redirected, but %w", err)
	}
	return nil
}

func (w *web) readBody(response *http.Response) ([]byte, error) {
	// The transport undoes gzip. A secret in any other encoding would not be seen.
	if coding := response.Header.Get("Content-Encoding"); coding != "" && coding != "identity" {
		return nil, errors.New("the answer is in an encoding that was not asked for")
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, int64(w.maxBytes)+1))
	if len(body) > w.maxBytes {
		return nil, fmt.Errorf("the answer is over the limit of %v", byteSize(w.maxBytes))
	}
	return body, err
}

// replay returns a sender that answers from a record alone. Each exchange
// answers once: the earliest that has the request's method and URL.
func replay(recorded []event.Exchange) sender {
	left := slices.Clone(recorded)
	return func(_ context.Context, r sdk.HTTPRequest) (sdk.HTTPResponse, error) {
		i := slices.IndexFunc(left, func(e event.Exchange) bool { return e.Method == r.Method && e.URL == r.URL })
		if i < 0 {
			return sdk.HTTPResponse{}, fmt.Errorf("no answer to %s %s was recorded", r.Method, r.URL)
		}
		e := left[i]
		left = slices.Delete(left, i, i+1)
		if e.Error != "" {
			return sdk.HTTPResponse{}, errors.New(e.Error)
		}
		return sdk.HTTPResponse{Status: e.Status, Body: e.Body}, nil
	}
}
