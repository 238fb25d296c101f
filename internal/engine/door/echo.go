package door

import (
	"bytes"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	maxEchoes = 64
	// echoLasts is longer than a flood takes to cross a mesh on the slowest preset.
	echoLasts = 2 * time.Minute
)

// echoes are the copies of accepted packets that the gateway's other radios may
// yet report. They are not replays.
type echoes []echo

type echo struct {
	id      uint32
	payload []byte
	until   event.Tick
	copies  int
}

func (e *echoes) add(data hal.Data, now event.Tick, state *dispatch.State) {
	copies := len(slices.Collect(state.Radios())) - 1
	if copies <= 0 {
		return
	}
	if len(*e) == maxEchoes {
		*e = slices.Delete(*e, 0, 1)
	}
	*e = append(*e, echo{id: data.ID, payload: data.Payload, until: now.Add(echoLasts), copies: copies})
}

// has reports whether a packet is such a copy, and counts it.
func (e echoes) has(data hal.Data, now event.Tick) bool {
	for i := range e {
		if c := &e[i]; c.copies > 0 && c.id == data.ID && now < c.until && bytes.Equal(c.payload, data.Payload) {
			c.copies--
			return true
		}
	}
	return false
}
