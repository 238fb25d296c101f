package sdk_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/sdktest"
)

type config struct {
	URL  string `json:"url" doc:"where the gauge is" required:"true"`
	Unit string `json:"unit" doc:"what it measures in"`
}

var river = sdk.Plugin[config]{
	Name:     "river",
	Version:  "1.0.0",
	Wants:    sdk.Wants{HTTP: true, Actions: []sdk.Action{sdk.ActionReply}},
	Defaults: config{Unit: "m"},
	Commands: map[string]sdk.Handler[config]{"river": level},
}

func level(h sdk.Host, c config, _ sdk.Request) (sdk.Response, error) {
	gauge, err := h.HTTP(sdk.HTTPRequest{URL: c.URL})
	if err != nil || gauge.Status != http.StatusOK {
		return sdk.Response{Reply: "The river gauge is not answering."}, nil //nolint:nilerr // the sender is told
	}
	return sdk.Response{Reply: fmt.Sprintf("The river is at %s %s.", gauge.Body, c.Unit)}, nil
}

// This plugin answers !river with the reading of a gauge.
func Example() {
	sdk.Register(river) // in a plugin, from init

	m := river.Manifest()
	fmt.Println(m.Hooks, m.Commands)
	for _, f := range m.Config {
		fmt.Printf("%s (%s): %s\n", f.Name, f.Type, f.Doc)
	}
	// Output:
	// [command] [river]
	// url (string): where the gauge is
	// unit (string): what it measures in
}

func TestRiverReadsTheGauge(t *testing.T) {
	h := sdktest.New(t, river, `{"url": "http://gauge.test/level"}`)
	h.HTTP = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "2.4") })
	if got := h.Command("river", "").Reply; got != "The river is at 2.4 m." {
		t.Errorf("reply = %q", got)
	}
}
