package engine

import (
	"context"
	"errors"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// Alerts lists the public warnings that the gateway knows of.
func (g *Gateway) Alerts(context.Context) (alerts []report.Alert, err error) {
	g.View(func(v report.View) { alerts = v.Alerts() })
	return alerts, nil
}

// TakeAlert gives a running gateway a user's alert, or their order to cancel one.
// It returns once that is saved or the disk alarm stands.
func (g *Gateway) TakeAlert(_ context.Context, in event.Alert) (event.AlertTaken, error) {
	in.By = tidy(in.By)

	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.running {
		return event.AlertTaken{}, ErrStopped
	}
	records := g.step(event.Input{Alert: &in})
	g.save()
	g.rouse()
	for _, record := range records {
		if taken, ok := record.(event.AlertTaken); ok && taken.State == event.AlertRefused {
			return taken, Refusal(taken.Reason)
		} else if ok {
			return taken, nil
		}
	}
	return event.AlertTaken{}, errors.New("the alert left no record")
}
