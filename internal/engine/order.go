package engine

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A Refusal is an order that could not be carried out. It is in the log too.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// Order carries out a user's order, and returns once it is saved or the disk
// alarm stands.
func (g *Gateway) Order(o event.Order) (event.Ordered, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.running {
		return event.Ordered{}, ErrStopped
	}
	records := g.step(event.Input{Order: &o})
	g.save()
	g.rouse()
	return outcome(o, records)
}

func outcome(o event.Order, records []event.Record) (event.Ordered, error) {
	for _, record := range records {
		if done, ok := record.(event.Ordered); ok && done.Refused != "" {
			return done, Refusal(done.Refused)
		} else if ok {
			return done, nil
		}
	}
	return event.Ordered{}, fmt.Errorf("order %s left no record", o.Verb)
}
