package dispatch

import "github.com/tocsin-mesh/tocsin/internal/engine/event"

type Device struct{}

func (s *step) field(*event.Field) {}
