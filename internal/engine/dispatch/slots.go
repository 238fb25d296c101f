package dispatch

type Cycle struct{}

func (s *step) slotsDue() {}
