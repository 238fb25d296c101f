package alerts

import (
	"errors"
	"net/http"
	"strconv"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/capfeed"
	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func serveIncident(g *engine.Gateway) api.Handler {
	return api.Raw(capxml.MediaType, func(w http.ResponseWriter, r *http.Request) {
		document, err := incidentAsCAP(g, r)
		if err != nil {
			api.Fail(w, err)
			return
		}
		w.Header().Set("Content-Type", capxml.MediaType)
		_, _ = w.Write(document) // a client that has gone needs no answer
	})
}

func incidentAsCAP(g *engine.Gateway, r *http.Request) ([]byte, error) {
	var link *policy.Bridge
	name := r.URL.Query().Get("link")
	g.View(func(v report.View) { link = v.Policy.CAPLink(name) })
	if link == nil {
		return nil, api.Errorf(http.StatusNotFound, "the policy has no cap link named %q", name)
	}
	number, _ := strconv.Atoi(r.PathValue("id")) // no incident is number 0
	notice, err := g.SharedIncident(number, link)
	if errors.Is(err, engine.ErrNoIncident) {
		return nil, api.Errorf(http.StatusNotFound, "there is no incident %q", r.PathValue("id"))
	} else if err != nil {
		return nil, err
	}
	return capfeed.Snapshot(link.Settings.(policy.CAP), notice)
}
