package engine

import (
	"context"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// Drills reports the test pages and the last drill.
func (g *Gateway) Drills(context.Context) (drills report.Drills, err error) {
	g.View(func(v report.View) { drills = v.Drills() })
	return drills, nil
}

// RollCall reports the roll call that is running, or else the last.
func (g *Gateway) RollCall(context.Context) (roll report.RollCall, err error) {
	g.View(func(v report.View) { roll = v.RollCall() })
	return roll, nil
}

// OrderDrill is Order, for test pages, drills and roll calls alone.
func (g *Gateway) OrderDrill(_ context.Context, o event.Order) (event.Ordered, error) {
	if !o.Verb.OfDrills() {
		return event.Ordered{}, Refusal(fmt.Sprintf("%.40q is no order about a drill", o.Verb))
	}
	o.By = tidy(o.By)
	return g.Order(o)
}
