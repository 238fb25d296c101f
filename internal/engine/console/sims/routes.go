// Package sims serves the route on which SIMS phones and devices post a binary
// incident. It answers as their own backend does.
package sims

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/field/voice"
	"github.com/tocsin-mesh/tocsin/internal/sims"
)

// maxBody has room for an image and five minutes of raw sound.
const maxBody = 10 << 20

// Routes are those of SIMS's backend that a gateway stands in for.
func Routes(g *engine.Gateway) []api.Route {
	handler := api.Raw("application/json", func(w http.ResponseWriter, r *http.Request) {
		if answer, err := post(g, r); err != nil {
			fail(w, err)
		} else {
			api.Write(w, http.StatusOK, answer)
		}
	})
	handler.Response = reflect.TypeFor[Receipt]()
	return []api.Route{{
		Pattern: "POST /api/lora/incident",
		Summary: "Report an emergency in SIMS's binary format, as application/octet-stream",
		For:     access.Field,
		MaxBody: maxBody,
		Handler: handler,
	}}
}

func post(g *engine.Gateway, r *http.Request) (Receipt, error) {
	body, err := api.Body(r)
	if err != nil {
		return Receipt{}, err
	}
	incident, err := sims.Parse(body)
	if err != nil {
		return Receipt{}, api.Errorf(http.StatusBadRequest, "the body is no SIMS binary incident: %v", err)
	}
	taken, err := g.PostSIMS(api.Caller(r).Name, incident, body)
	switch {
	case err != nil:
		return Receipt{}, err
	case taken.Incident == 0:
		return Receipt{}, api.Errorf(http.StatusForbidden, "this device is locked out, and NOBODY was paged: get help another way")
	}
	// A sender that hangs up now does not take its media with it.
	warnings := attach(context.WithoutCancel(r.Context()), g, taken.Incident, incident)
	return receiptOf(g, taken, incident, warnings), nil
}

// attach says what could not be kept. That fails no request: the call stands,
// and a sender that is refused would send it for ever.
func attach(ctx context.Context, g *engine.Gateway, number int, incident sims.Incident) (warnings []string) {
	keep := func(name, mediaType string, data []byte) {
		if len(data) == 0 {
			return
		}
		if err := g.Attach(ctx, number, mediaType, data); err != nil {
			warnings = append(warnings, fmt.Sprintf("the %s was not kept: %v", name, err))
		}
	}
	clip := incident.Audio
	if incident.RawPCM && len(clip) > 0 {
		clip = voice.WrapPCM(clip)
	}
	keep("image", http.DetectContentType(incident.Image), incident.Image)
	keep("audio", voice.Sniff(clip), clip)
	return warnings
}

// fail gives the reason under SIMS's key as well as the console's.
func fail(w http.ResponseWriter, err error) {
	failure := api.Failure{Message: err.Error(), Status: http.StatusServiceUnavailable}
	errors.As(err, &failure)
	api.Write(w, failure.Status, struct {
		api.Failure
		Detail string `json:"detail"`
	}{failure, failure.Message})
}
