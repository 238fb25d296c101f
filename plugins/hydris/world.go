package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// A world is an engine's WorldService, spoken to as Connect's plain JSON.
type world struct {
	host sdk.Host
	url  string
}

// A fault is an error that the engine has named.
type fault struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (f fault) Error() string { return fmt.Sprintf("Hydris answered %s: %s", f.Code, f.Message) }

func hasCode(err error, code string) bool {
	f, ok := errors.AsType[fault](err)
	return ok && f.Code == code
}

var errNotHydris = errors.New("what answers is not Hydris's API, though it may be its web page: url should have no path")

func (w world) call(method string, request, answer any) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	response, err := w.host.HTTP(sdk.HTTPRequest{
		Method: "POST", URL: strings.TrimRight(w.url, "/") + "/world.WorldService/" + method,
		Header: map[string]string{"Content-Type": "application/json"}, Body: body,
	})
	if err != nil {
		return err
	}
	if response.Status != 200 {
		var f fault
		if json.Unmarshal(response.Body, &f) != nil || f.Code == "" {
			return fmt.Errorf("%s was answered with status %d", method, response.Status)
		}
		return f
	}
	if json.Unmarshal(response.Body, answer) != nil {
		return errNotHydris
	}
	return nil
}

type byID struct {
	ID string `json:"id"`
}

// get returns nil if there is no such entity.
func (w world) get(id string) (*entity, error) {
	var answer struct {
		Entity *entity `json:"entity"`
	}
	switch err := w.call("GetEntity", byID{id}, &answer); {
	case hasCode(err, "not_found"):
		return nil, nil
	case err != nil:
		return nil, err
	case answer.Entity == nil:
		return nil, errNotHydris
	}
	return answer.Entity, nil
}

// A filter matches the entities that have all that it names.
type filter struct {
	Controller *byID    `json:"controller,omitempty"`
	Components []int    `json:"component,omitempty"`
	Or         []filter `json:"or,omitempty"`
}

// The field numbers of components.
const (
	componentGeo       = 11
	componentDetection = 16
	componentShape     = 25
)

func (w world) list(f filter) ([]entity, error) {
	var answer struct {
		Entities []entity `json:"entities"`
	}
	err := w.call("ListEntities", map[string]filter{"filter": f}, &answer)
	return answer.Entities, err
}

// store replaces an entity and returns it as the engine then has it, since the
// engine says "accepted" to much that it does not keep. A merge would not do: it
// is dropped if it seems old, and cannot take a component away.
func (w world) store(e entity) (*entity, error) {
	if err := w.call("Push", map[string][]entity{"replacements": {e}}, &struct{}{}); err != nil {
		return nil, err
	}
	stored, err := w.get(e.ID)
	if err == nil && (stored == nil || !stored.shows(e)) {
		return nil, fmt.Errorf("%s was accepted, but Hydris did not store it as it was sent", e.ID)
	}
	return stored, err
}
