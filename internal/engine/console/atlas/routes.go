// Package atlas serves the console's map: the live policy's fences, where
// everyone is, and a base map from the gateway's own folder. It only reads, and
// fetches nothing from elsewhere.
package atlas

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"sync"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// maxPlaces is how many of the policy's named places are drawn.
const maxPlaces = 20_000

// A Base is what is drawn under the fences.
type Base struct {
	Layers []Layer     `json:"layers"`
	Tiles  *Tiles      `json:"tiles"` // null when there are none
	Places []geo.Label `json:"places"`
	// Problems say what could not be drawn, and why.
	Problems []string `json:"problems"`
}

type atlas struct {
	gateway *engine.Gateway
	dir     string

	fences memo[policy.Hash, FeatureCollection]
	places memo[policy.Hash, []geo.Label]
	layers memo[string, layerSet]
}

// Routes serves a gateway's map. The base map is in dir, which need not exist.
func Routes(g *engine.Gateway, dir string) []api.Route {
	a := &atlas{gateway: g, dir: dir}
	return []api.Route{
		{
			Pattern: "GET /api/v1/map/fences", Summary: "The live policy's fences, as GeoJSON",
			For: access.Watchers, Handler: api.Get(a.liveFences),
		},
		{
			Pattern: "GET /api/v1/map/picture", Summary: "Open incidents, responders, clients and nodes, with their positions",
			For: access.Watchers, Handler: api.Get(a.picture),
		},
		{
			Pattern: "GET /api/v1/map/base", Summary: "The base map's layers, tile levels and named places",
			For: access.Watchers, Handler: api.Get(a.base),
		},
		{
			Pattern: "GET /api/v1/map/tiles/{z}/{x}/{y}", Summary: "One tile of the base map, or 204 where there is none",
			For: access.Watchers, Handler: api.Raw("image/*", a.serveTile),
		},
	}
}

func (a *atlas) livePolicy() (p *policy.Policy) {
	a.gateway.View(func(v report.View) { p = v.Policy })
	return p
}

func (a *atlas) liveFences(*http.Request) (FeatureCollection, error) {
	p := a.livePolicy()
	return a.fences.get(p.Revision, func() FeatureCollection { return Fences(p) }), nil
}

func (a *atlas) picture(*http.Request) (Picture, error) {
	var picture Picture
	a.gateway.View(func(v report.View) { picture = look(v) })
	picture.findNearest()
	return picture, nil
}

func (a *atlas) base(*http.Request) (Base, error) {
	p := a.livePolicy()
	base := Base{Layers: []Layer{}, Places: []geo.Label{}, Problems: []string{}}
	base.Places = append(base.Places, a.places.get(p.Revision, p.Landmarks)...)
	if all := len(base.Places); all > maxPlaces {
		base.Places = base.Places[:maxPlaces]
		base.Problems = append(base.Problems, fmt.Sprintf("only the first %d of the policy's %d places are drawn", maxPlaces, all))
	}
	root, err := os.OpenRoot(a.dir)
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			base.Problems = append(base.Problems, fmt.Sprintf("the map folder cannot be opened: %v", cause(err)))
		}
		return base, nil
	}
	defer root.Close()

	set := a.layers.get(stamp(root.FS()), func() layerSet { return readLayers(root.FS()) })
	base.Layers = append(base.Layers, set.layers...)
	base.Problems = append(base.Problems, set.problems...)
	if base.Tiles, err = surveyTiles(root.FS()); err != nil {
		base.Problems = append(base.Problems, fmt.Sprintf("%s: %v", tileFolder, cause(err)))
	}
	return base, nil
}

// cause leaves out the path, which is the gateway's own business.
func cause(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	return err
}

// A memo keeps the value for the latest key. Those who ask while it is being
// made wait for it, so costly work is never done twice at once.
type memo[K comparable, V any] struct {
	mu    sync.Mutex
	key   K
	value *V
}

func (m *memo[K, V]) get(key K, build func() V) V {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.value == nil || m.key != key {
		m.key, m.value = key, new(build())
	}
	return *m.value
}
