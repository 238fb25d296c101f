package airtime

import (
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func TestNext(t *testing.T) {
	message := func(order event.MessageID, p event.Priority, parts ...event.Part) *event.Message {
		return &event.Message{ID: order, Order: order, Priority: p, Kind: hal.SendText, Parts: parts}
	}
	ready, flying, later := event.Part{}, event.Part{InFlight: true}, event.Part{NotBefore: event.Tick(9 * time.Second)}
	request := message(9, event.Routine, ready)
	request.Kind = hal.RequestPosition

	for name, c := range map[string]struct {
		outbox  []*event.Message
		textGap time.Duration
		id      event.MessageID
		part    int
		wait    time.Duration
	}{
		"urgency beats age":           {outbox: []*event.Message{message(1, event.Routine, ready), message(2, event.FirstPage, ready)}, id: 2},
		"age breaks a tie":            {outbox: []*event.Message{message(5, event.Triage, ready), message(3, event.Triage, ready)}, id: 3},
		"parts go in order":           {outbox: []*event.Message{message(1, event.Triage, flying, ready, ready)}, id: 1, part: 1},
		"a pause blocks nobody else":  {outbox: []*event.Message{message(1, event.FirstPage, later), message(2, event.Routine, ready)}, id: 2},
		"each kind has its own gap":   {outbox: []*event.Message{message(1, event.FirstPage, ready), request}, textGap: time.Second, id: 9},
		"the wait is for the soonest": {outbox: []*event.Message{message(1, event.Triage, later), message(2, event.Routine, ready)}, textGap: time.Second, wait: time.Second},
		"nothing is waiting":          {outbox: []*event.Message{message(1, event.Triage, flying)}, wait: Never},
	} {
		turn, wait := Next(slices.Values(c.outbox), 0, func(kind hal.PacketKind) time.Duration {
			return map[hal.PacketKind]time.Duration{hal.SendText: c.textGap}[kind]
		})
		var id event.MessageID
		if turn.Message != nil {
			id = turn.Message.ID
		}
		if id != c.id || turn.Part != c.part || wait != c.wait {
			t.Errorf("%s: message %d, part %d, wait %v", name, id, turn.Part, wait)
		}
	}
}
