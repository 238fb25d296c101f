// Hydris is the bundled plugin that keeps a Hydris engine's map in step with the
// gateway, and brings in what else is on that map as observations. The gateway's
// outbox does the waiting and the trying again.
package main

import (
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/tocsin-mesh/tocsin/sdk"
)

type config struct {
	URL             string   `json:"url" required:"true" doc:"where the engine is, like http://127.0.0.1:50051"`
	LifetimeMinutes int      `json:"lifetime_minutes" doc:"how long Hydris keeps what a silent gateway has pushed"`
	Observe         string   `json:"observe" doc:"which other entities come in: all, detections or none"`
	Controllers     []string `json:"controllers" doc:"if given, only these controllers' entities come in"`
}

// The values of observe.
const (
	observeAll        = "all"
	observeDetections = "detections"
	observeNone       = "none"
)

func newPlugin() sdk.Plugin[config] {
	return sdk.Plugin[config]{
		Name:        "hydris",
		Version:     "1.0.0",
		Description: "Shows incidents, responders and fences in Hydris, and brings in its other entities",
		Wants:       sdk.Wants{HTTP: true, Actions: []sdk.Action{sdk.ActionObservations}},
		Defaults:    config{LifetimeMinutes: 30, Observe: observeAll},
		Check:       check,
		Feed:        new(mirror).feed,
	}
}

func init() { sdk.Register(newPlugin()) }

func main() {}

func check(c config) error {
	u, err := url.Parse(c.URL)
	switch {
	case err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" || u.User != nil || u.RawQuery != "":
		return errors.New(`url must be an address like "http://127.0.0.1:50051", with no password in it`)
	case c.LifetimeMinutes < 5 || c.LifetimeMinutes > 7*24*60:
		return errors.New("lifetime_minutes must be from 5 to 10080, which is a week")
	case !slices.Contains([]string{observeAll, observeDetections, observeNone}, c.Observe):
		return fmt.Errorf("observe must be %q, %q or %q", observeAll, observeDetections, observeNone)
	}
	return nil
}
