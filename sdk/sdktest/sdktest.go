// Package sdktest tests a plugin natively, with no gateway, WebAssembly or
// network. Calls go through the same JSON and dispatch code as in a gateway;
// its limits on time, memory and size do not apply.
package sdktest

import (
	"encoding/json"
	"net/http"
	"testing"
	"time"
	_ "unsafe" // for go:linkname

	"github.com/tocsin-mesh/tocsin/sdk"
)

//go:linkname configure github.com/tocsin-mesh/tocsin/sdk.configureForTest
func configure(plugin any, config []byte) (func(sdk.Host, []byte) ([]byte, error), error)

// A Harness stands in for the gateway. It grants what the plugin wants and no
// more. It is not for concurrent use.
type Harness struct {
	// HTTP answers the plugin's requests in memory. While it is nil they fail,
	// as they do if it panics with [http.ErrAbortHandler].
	HTTP http.Handler
	// Store is the plugin's key-value space.
	Store map[string][]byte
	// Logs is what the plugin has logged.
	Logs []string

	t     testing.TB
	wants sdk.Wants
	serve func(sdk.Host, []byte) ([]byte, error)
}

// New starts p with a config, which may be "". It ends the test if p refuses it.
func New[C any](t testing.TB, p sdk.Plugin[C], configJSON string) *Harness {
	t.Helper()
	serve, err := configure(p, []byte(configJSON))
	if err != nil {
		t.Fatalf("%s refused its config: %v", p.Name, err)
	}
	return &Harness{Store: map[string][]byte{}, t: t, wants: p.Wants, serve: serve}
}

// Call makes one call and returns the handler's outcome.
func (h *Harness) Call(r sdk.Request) (sdk.Response, error) {
	request, err := json.Marshal(r)
	if err != nil {
		return sdk.Response{}, err
	}
	output, err := h.serve(host{h}, request)
	if err != nil {
		return sdk.Response{}, err
	}
	var response sdk.Response
	err = json.Unmarshal(output, &response)
	return response, err
}

// Command sends "!name text" from a resident, Ada (!aabbccdd), at noon UTC on
// 1 June 2026. It ends the test if the handler returns an error.
func (h *Harness) Command(name, text string) sdk.Response {
	h.t.Helper()
	response, err := h.Call(sdk.Request{
		Hook:       sdk.HookCommand,
		Time:       time.Date(2026, time.June, 1, 12, 0, 0, 0, time.UTC),
		From:       &sdk.Node{ID: "!aabbccdd", Name: "Ada"},
		Name:       name,
		Text:       text,
		ReplyBytes: 200,
	})
	if err != nil {
		h.t.Fatalf("!%s %s: %v", name, text, err)
	}
	return response
}
