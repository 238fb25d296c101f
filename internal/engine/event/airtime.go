package event

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Charge is what one try of a packet was expected to cost. It is kept until
// the radio's news shows what it really can have.
type Charge struct {
	Radio string `json:"radio"`
	Class string `json:"class"`
	At    Tick   `json:"at_ns"`
	Clear Tick   `json:"clear_ns"` // when its relays and ACK should be over

	Channel time.Duration `json:"channel_ns"`
	Own     time.Duration `json:"own_ns"`
	Frame   time.Duration `json:"frame_ns"`
	Drawn   Clocks        `json:"drawn"` // how far it moved each clock
}

// Clocks has a time for each of the limits that a packet counts against.
type Clocks struct {
	Budget  time.Duration `json:"budget_ns,omitempty"`
	Share   time.Duration `json:"share_ns,omitempty"`
	Ceiling time.Duration `json:"ceiling_ns,omitempty"`
}

// Boosted is a Record of a class, or a node's traffic, getting a higher priority.
type Boosted struct {
	By       string     `json:"by"` // the trigger or route
	Class    string     `json:"class,omitempty"`
	Node     hal.NodeID `json:"node,omitempty"`
	Priority string     `json:"priority"`
	Seconds  int        `json:"seconds"`
	Refused  string     `json:"refused,omitempty"`
}

// Reserved is a Record of a stream's fate.
type Reserved struct {
	By       string     `json:"by"` // the trigger or route
	Node     hal.NodeID `json:"node"`
	Priority string     `json:"priority"`
	Outcome  string     `json:"outcome"` // admitted, refused or reclaimed
	Detail   string     `json:"detail"`
}

func (Boosted) recordType() string  { return "boost" }
func (Reserved) recordType() string { return "stream" }

// String is the priority's name in a policy, where it is called urgency.
func (p Priority) String() string {
	switch {
	case p <= FirstPage:
		return "first_page"
	case p <= Acknowledgement:
		return "acknowledgement"
	case p <= OtherPage:
		return "page"
	case p <= Triage:
		return "talk"
	case p <= Reminder:
		return "reminder"
	case p <= Warning:
		return "warning"
	}
	return "routine"
}
