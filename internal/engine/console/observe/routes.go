// Package observe serves the route on which cameras, weather stations and the like
// post what they see, and those that show what came of it. An observation is
// evidence for a threat, and by itself pages nobody.
package observe

import (
	"errors"
	"net/http"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/sdk"
)

const maxBody = 128 << 10

// A Post is one observation, or a list of them.
type Post struct {
	sdk.Observation
	Observations []sdk.Observation `json:"observations,omitempty"`
}

// A Receipt says what the gateway has saved.
type Receipt struct {
	Taken   int      `json:"taken"`
	Refused []string `json:"refused"`
	// Fusing is false while the policy has no plugin that makes threats.
	Fusing bool `json:"fusing"`
}

type desk struct {
	gateway *engine.Gateway

	mu       sync.Mutex
	limiters map[string]*rate.Limiter // by the sender's name, which only an admin can add to
}

// Routes take observations, and list them and the threats.
func Routes(g *engine.Gateway) []api.Route {
	d := &desk{gateway: g, limiters: map[string]*rate.Limiter{}}
	return []api.Route{
		{
			Pattern: "POST /api/v1/observations", Summary: "Give evidence for threats: one observation, or up to 100",
			For: access.Observers, MaxBody: maxBody, Handler: api.JSON(d.post),
		},
		{
			Pattern: "GET /api/v1/observations", Summary: "The observations that are held as evidence",
			For: access.Watchers, Handler: listing(g, report.View.Observations),
		},
		{
			Pattern: "GET /api/v1/threats", Summary: "The threats that stand, with their evidence",
			For: access.Watchers, Handler: listing(g, report.View.Threats),
		},
	}
}

func listing[T any](g *engine.Gateway, list func(report.View) []T) api.Handler {
	return api.Get(func(*http.Request) (items []T, _ error) {
		g.View(func(v report.View) { items = list(v) })
		return items, nil
	})
}

func (d *desk) post(r *http.Request, p Post) (Receipt, error) {
	seen, err := p.checked()
	if err != nil {
		return Receipt{}, err
	}
	receipt, perMinute := Receipt{Refused: []string{}}, 0
	d.gateway.View(func(v report.View) {
		receipt.Fusing, perMinute = len(v.Policy.Fusers()) > 0, v.Policy.Threats.PostsPerMinute
	})
	by := api.Caller(r).Name
	if !d.allow(by, perMinute) {
		return Receipt{}, api.Errorf(http.StatusTooManyRequests, "%s is over %d posts a minute: wait, or send several observations in one", by, perMinute)
	}
	outcome, err := d.gateway.Observe(by, seen)
	switch {
	case errors.Is(err, engine.ErrEvidenceUnsaved):
		return Receipt{}, api.Errorf(http.StatusServiceUnavailable, "%v", err)
	case err == nil && outcome.Taken == 0:
		return Receipt{}, errors.New("nothing was taken; observation " + strings.Join(outcome.Refused, "; observation "))
	}
	receipt.Taken, receipt.Refused = outcome.Taken, append(receipt.Refused, outcome.Refused...)
	return receipt, err
}

func (p Post) checked() ([]sdk.Observation, error) {
	seen := p.Observations
	switch isOne := p.Observation != (sdk.Observation{}); {
	case isOne == (len(seen) > 0):
		return nil, api.Errorf(http.StatusBadRequest, `send either one observation, with a kind and a position, or {"observations": [...]}`)
	case isOne:
		seen = []sdk.Observation{p.Observation}
	case len(seen) > event.MaxObservations:
		return nil, api.Errorf(http.StatusRequestEntityTooLarge, "send at most %d observations at once", event.MaxObservations)
	}
	for i, o := range seen {
		if err := event.CheckObservation(o); err != nil {
			return nil, api.Errorf(http.StatusBadRequest, "nothing was taken; observation %d: %v", i+1, err)
		}
	}
	return seen, nil
}

func (d *desk) allow(name string, perMinute int) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	limiter := d.limiters[name]
	if limiter == nil || limiter.Burst() != perMinute {
		limiter = rate.NewLimiter(rate.Every(time.Minute/time.Duration(perMinute)), perMinute)
		d.limiters[name] = limiter
	}
	return limiter.Allow()
}
