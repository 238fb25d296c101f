// Package media serves an incident's photos and clips to those who may see the
// incident. It never serves bytes whose type it has not checked.
package media

import (
	"bytes"
	"errors"
	"net/http"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/field"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// Routes are those for photos and clips.
func Routes(g *engine.Gateway) []api.Route {
	return []api.Route{{
		Pattern: "GET /api/v1/media/{id}",
		Summary: "A photo as JPEG or PNG, or a clip as WAV. A responder gets only those of their own open pages",
		For:     access.Everyone,
		Handler: api.Raw("*/*", func(w http.ResponseWriter, r *http.Request) {
			item, err := open(g, r)
			if err != nil {
				api.Fail(w, err)
				return
			}
			w.Header().Set("Content-Type", item.Type)
			http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(item.Data))
		}),
	}}
}

// open answers alike for an item that is not there and one that is not the caller's to see.
func open(g *engine.Gateway, r *http.Request) (engine.MediaItem, error) {
	id, notFound := r.PathValue("id"), api.Errorf(http.StatusNotFound, "%v", engine.ErrNoMedia)
	if !maySee(g, api.Caller(r), id) {
		return engine.MediaItem{}, notFound
	}
	item, err := g.OpenMedia(r.Context(), id)
	if errors.Is(err, engine.ErrNoMedia) {
		return item, notFound
	}
	return item, err
}

func maySee(g *engine.Gateway, who access.Identity, id string) (may bool) {
	if access.Watchers.Has(who.Role) {
		return true
	}
	g.View(func(v report.View) {
		t := v.State.Transfer(id)
		may = t != nil && field.Sees(v, who.Name, t.Incident)
	})
	return may
}
