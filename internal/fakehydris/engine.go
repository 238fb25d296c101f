// Package fakehydris stands in for a Hydris engine in tests, with the habits
// that make a 200 prove nothing: a web page on every other path, fields that are
// silently ignored, updates that are silently dropped, and a forgetful restart.
package fakehydris

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
)

// linger is how long an entity is still listed after it has expired.
const linger = 2 * time.Second

// An Engine is an http.Handler.
type Engine struct {
	now func() time.Time

	mu       sync.Mutex
	entities map[string]Entity
	deaf     bool
}

// New returns an engine on a clock, which holds its own service entities.
func New(now func() time.Time) *Engine {
	e := &Engine{now: now, entities: map[string]Entity{}}
	e.Restart()
	return e
}

// Restart forgets all but the ids, labels and places of what never expires.
func (e *Engine) Restart() {
	e.mu.Lock()
	defer e.mu.Unlock()
	kept := map[string]Entity{}
	for id, old := range e.entities {
		if old.Geo != nil && old.Lifetime.Until.IsZero() {
			kept[id] = Entity{ID: id, Label: old.Label, Geo: old.Geo}
		}
	}
	for i := range 18 {
		id := fmt.Sprint("service.", i)
		kept[id] = Entity{ID: id, Controller: Controller{ID: "engine"}}
	}
	e.entities = kept
}

// Deafen makes the engine say yes to each change, and make none.
func (e *Engine) Deafen(deaf bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.deaf = deaf
}

// Put stores an entity as another controller's push would.
func (e *Engine) Put(entity Entity) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.replace(entity)
}

// Find returns the entity whose id ends in a suffix, unless its lifetime is over.
func (e *Engine) Find(suffix string) (Entity, bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for id, entity := range e.entities {
		if strings.HasSuffix(id, suffix) && !entity.isOver(e.now()) {
			return entity, true
		}
	}
	return Entity{}, false
}

type request struct {
	ID           string   `json:"id"`
	Changes      []Entity `json:"changes"`
	Replacements []Entity `json:"replacements"`
	Filter       filter   `json:"filter"`
}

type fault struct {
	status  int
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (e *Engine) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	methods := map[string]func(request) any{"Push": e.push, "GetEntity": e.get, "ListEntities": e.list, "ExpireEntity": e.expire}
	method := methods[strings.TrimPrefix(r.URL.Path, "/world.WorldService/")]
	if method == nil {
		w.Header().Set("Content-Type", "text/html")
		fmt.Fprint(w, "<!doctype html><title>Hydris</title>")
		return
	}
	if r.Method != http.MethodPost || r.Header.Get("Content-Type") != "application/json" {
		w.WriteHeader(http.StatusUnsupportedMediaType)
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	maps.DeleteFunc(e.entities, func(_ string, entity Entity) bool { return entity.isOver(e.now().Add(-linger)) })
	var in request
	var answer any
	if err := json.NewDecoder(r.Body).Decode(&in); err != nil {
		answer = fault{http.StatusBadRequest, "invalid_argument", err.Error()}
	} else {
		answer = method(in)
	}
	w.Header().Set("Content-Type", "application/json")
	if f, failed := answer.(fault); failed {
		w.WriteHeader(f.status)
	}
	_ = json.NewEncoder(w).Encode(answer) // the client sees what goes wrong
}

func (e *Engine) push(in request) any {
	for _, entity := range slices.Concat(in.Changes, in.Replacements) {
		if !urlSafe.MatchString(entity.ID) {
			return fault{http.StatusBadRequest, "invalid_argument", fmt.Sprintf("entity id %q must be url safe", entity.ID)}
		}
	}
	if !e.deaf {
		for _, entity := range in.Changes {
			e.merge(entity)
		}
		for _, entity := range in.Replacements {
			e.replace(entity)
		}
	}
	return map[string]bool{"accepted": true}
}

func (e *Engine) replace(entity Entity) {
	if entity.Lifetime.Fresh.IsZero() {
		entity.Lifetime.Fresh = e.now().UTC()
	}
	entity.Controller.Node = "0123456789abcdef"
	e.entities[entity.ID] = entity
}

func (e *Engine) merge(entity Entity) {
	old := e.entities[entity.ID]
	if fresh := entity.Lifetime.Fresh; fresh.IsZero() || fresh.After(old.Lifetime.Fresh) {
		e.replace(entity.over(old))
	}
}

func notFound(id string) fault {
	return fault{http.StatusNotFound, "not_found", "entity with id " + id + " not found"}
}

func (e *Engine) get(in request) any {
	if entity, ok := e.entities[in.ID]; ok {
		return map[string]Entity{"entity": entity}
	}
	return notFound(in.ID)
}

func (e *Engine) list(in request) any {
	var answer struct {
		Entities []Entity `json:"entities,omitempty"`
	}
	for _, id := range slices.Sorted(maps.Keys(e.entities)) {
		if in.Filter.matches(e.entities[id]) {
			answer.Entities = append(answer.Entities, e.entities[id])
		}
	}
	return answer
}

func (e *Engine) expire(in request) any {
	entity, ok := e.entities[in.ID]
	if !ok {
		return notFound(in.ID)
	}
	if !e.deaf {
		entity.Lifetime.Until = e.now().UTC()
		e.entities[in.ID] = entity
	}
	return struct{}{}
}
