package dispatch

type Cycle struct{}

// A Seat is a device's place in the cycle of slots.
type Seat struct {
	Number int `json:"number"`
}

func (s *step) slotsDue() {}

func (s *State) beaconHops(string) int { return 0 }
