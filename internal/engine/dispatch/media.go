package dispatch

import "github.com/tocsin-mesh/tocsin/internal/engine/event"

type Transfer struct{}

func (s *step) media(*event.Media) {}
