package dispatch

import "github.com/tocsin-mesh/tocsin/internal/engine/event"

func (s *step) sims(*event.SIMS) {}
