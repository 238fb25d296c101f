package sdktest_test

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/sdktest"
)

// relay posts a text, keeps the answer and replies with the one before.
func relay(h sdk.Host, _ struct{}, r sdk.Request) (sdk.Response, error) {
	answer, err := h.HTTP(sdk.HTTPRequest{
		Method: http.MethodPost, URL: "http://relay.test/",
		Header: map[string]string{"x-from": "Ada"}, Body: []byte(r.Text),
	})
	if err != nil {
		return sdk.Response{}, err
	}
	h.Log(fmt.Sprint("status ", answer.Status))
	before, _, err := h.Get("last")
	if err != nil {
		return sdk.Response{}, err
	}
	return sdk.Response{Reply: string(before)}, h.Set("last", answer.Body)
}

func start(t *testing.T, wants sdk.Wants, server http.Handler) *sdktest.Harness {
	h := sdktest.New(t, sdk.Plugin[struct{}]{Wants: wants, Commands: map[string]sdk.Handler[struct{}]{"relay": relay}}, "")
	h.HTTP = server
	return h
}

var echo = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	w.WriteHeader(http.StatusCreated)
	fmt.Fprintf(w, "%s %s %s", r.Method, r.Header.Get("X-From"), body)
})

func TestTheHarnessShowsWhatAPluginDid(t *testing.T) {
	h := start(t, sdk.Wants{HTTP: true, Store: true}, echo)
	h.Command("relay", "one")
	reply := h.Command("relay", "two").Reply
	if reply != "POST Ada one" || string(h.Store["last"]) != "POST Ada two" || !slices.Equal(h.Logs, []string{"status 201", "status 201"}) {
		t.Errorf("reply %q, store %q, logs %q", reply, h.Store, h.Logs)
	}
}

func TestWhatIsNotWantedOrNotThereFails(t *testing.T) {
	hangUp := http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	for want, h := range map[string]*sdktest.Harness{
		"set Wants.HTTP":        start(t, sdk.Wants{}, echo),
		"set Wants.Store":       start(t, sdk.Wants{HTTP: true}, echo),
		"set Harness.HTTP":      start(t, sdk.Wants{HTTP: true}, nil),
		"closed the connection": start(t, sdk.Wants{HTTP: true}, hangUp),
	} {
		if _, err := h.Call(sdk.Request{Hook: sdk.HookCommand, Name: "relay"}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
