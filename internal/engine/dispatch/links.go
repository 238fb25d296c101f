package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Relays is how many relays a packet from a radio to a node is expected to need.
func (s *State) Relays(_ string, _ hal.NodeID) (relays int, known bool) { return 0, false }

// hopLimit is for a part's present try. Zero leaves it to the radio.
func (s *State) hopLimit(_ *policy.Policy, _ *event.Message, _ int) int { return 0 }

// deadline is how long to wait for news of a part that the input's radio is given.
func (s *step) deadline(_ *event.Message, _ int) time.Duration { return s.policy.Delivery.Deadline }

// noteOutcome learns from a part that was delivered, or that nobody answered.
func (s *step) noteOutcome(_ *event.Message, _ bool) {}
