// Package drills serves the routes that start and end test pages, drills and
// roll calls. It decides nothing: each is an order under the caller's name.
package drills

import (
	"net/http"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxBody bounds a request, in bytes.
const maxBody = 8 << 10

// A TestPageRequest sends a test page now.
type TestPageRequest struct {
	To      []string `json:"to,omitempty"`      // responders' labels; none for all
	Minutes uint16   `json:"minutes,omitempty"` // to accept it; 0 for the policy's time
}

// A DrillRequest starts a drill.
type DrillRequest struct {
	Words   string `json:"words,omitempty"`
	Minutes uint16 `json:"minutes,omitempty"` // 0 for the policy's time
}

// An ExerciseCall opens an incident of the drill.
type ExerciseCall struct {
	Kind  string     `json:"kind"`
	Words string     `json:"words,omitempty"`
	Name  string     `json:"name,omitempty"`
	Place *geo.Point `json:"place,omitempty"`
}

// A RollCallRequest starts a roll call.
type RollCallRequest struct {
	Fence   string `json:"fence,omitempty"` // none for every resident
	Words   string `json:"words,omitempty"`
	Minutes uint16 `json:"minutes,omitempty"` // 0 for the policy's time
}

func minutes(n uint16) time.Duration { return time.Duration(n) * time.Minute }

func (in TestPageRequest) order() event.Order {
	return event.Order{Verb: event.OrderTestPage, To: in.To, For: minutes(in.Minutes)}
}

func (in DrillRequest) order() event.Order {
	return event.Order{Verb: event.OrderDrillStart, Words: in.Words, For: minutes(in.Minutes)}
}

func (in ExerciseCall) order() event.Order {
	o := event.Order{Verb: event.OrderDrillCall, Kind: in.Kind, Words: in.Words, Name: in.Name}
	if in.Place != nil {
		o.Place = &hal.Fix{Lat: in.Place.Lat, Lon: in.Place.Lon}
	}
	return o
}

func (in RollCallRequest) order() event.Order {
	return event.Order{Verb: event.OrderRollCall, Name: in.Fence, Words: in.Words, For: minutes(in.Minutes)}
}

// Routes leaves out the reports, which the command line shares.
func Routes(g *engine.Gateway) []api.Route {
	act := func(path, summary string, handler api.Handler) api.Route {
		return api.Route{Pattern: "POST /api/v1/" + path, Summary: summary, For: access.Dispatchers, MaxBody: maxBody, Handler: handler}
	}
	end := func(verb event.OrderVerb) api.Handler {
		return api.Get(func(r *http.Request) (event.Ordered, error) { return give(g, r, event.Order{Verb: verb}) })
	}
	return []api.Route{
		act("drills/page", "Send responders a test page", ordering[TestPageRequest](g)),
		act("drills/start", "Start a drill", ordering[DrillRequest](g)),
		act("drills/calls", "Open an exercise incident in the drill", ordering[ExerciseCall](g)),
		act("drills/end", "End the drill, and close its incidents", end(event.OrderDrillEnd)),
		act("rollcall/start", "Ask residents whether they are safe", ordering[RollCallRequest](g)),
		act("rollcall/end", "Stop asking; late answers still count", end(event.OrderRollCallEnd)),
	}
}

func ordering[In interface{ order() event.Order }](g *engine.Gateway) api.Handler {
	return api.JSON(func(r *http.Request, in In) (event.Ordered, error) { return give(g, r, in.order()) })
}

func give(g *engine.Gateway, r *http.Request, o event.Order) (event.Ordered, error) {
	o.By = api.Caller(r).Name
	done, err := g.OrderDrill(r.Context(), o)
	if done.Refused != "" {
		return done, api.Errorf(http.StatusConflict, "%s", done.Refused)
	}
	return done, err
}
