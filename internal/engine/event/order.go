package event

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An Order is a command that needs no reading and no key, because whoever makes
// the input vouches for it.
type Order struct {
	Verb OrderVerb `json:"verb"`
	// By is the user who gives it. Responder is on whose behalf, or who is to be
	// assigned. With no Responder, it is By's own, as a dispatcher.
	By        string     `json:"by,omitempty"`
	Responder hal.NodeID `json:"responder,omitempty"`

	Incident int        `json:"incident,omitempty"`
	Words    string     `json:"words,omitempty"`
	Node     hal.NodeID `json:"node,omitempty"`  // whose lockout to lift, or for whom to open a call
	Kind     string     `json:"kind,omitempty"`  // of a walk-in call
	Name     string     `json:"name,omitempty"`  // of a walk-in caller, a fence, or what a note is about
	Place    *hal.Fix   `json:"place,omitempty"` // of a walk-in call
	Key      hal.Key    `json:"key,omitzero"`    // the public key of a device to enrol

	Through int   `json:"through,omitempty"` // the last of a range that begins with Incident
	Except  []int `json:"except,omitempty"`  // those in it to leave open

	For time.Duration `json:"for_ns,omitempty"` // how long a drill or the like lasts; 0 for the policy's time
	To  []string      `json:"to,omitempty"`     // the labels of those who get a test page
}

// An OrderVerb says what an Order does.
type OrderVerb string

// Orders about an incident. All but OrderAssign do as the radio command of the same name.
const (
	OrderAck     OrderVerb = "ack"
	OrderEnroute OrderVerb = "enroute"
	OrderOnscene OrderVerb = "onscene"
	OrderTell    OrderVerb = "tell"
	OrderClose   OrderVerb = "close"
	OrderSpam    OrderVerb = "spam"
	OrderAssign  OrderVerb = "assign" // page Responder too
)

// Other orders.
const (
	OrderCall      OrderVerb = "call"       // open an incident for someone with no radio
	OrderCloseMany OrderVerb = "close_many" // close the unaccepted calls of strangers from Incident to Through
	OrderLift      OrderVerb = "lift"       // end Node's lockout
	OrderAnnounce  OrderVerb = "announce"   // send Words to everyone who may be in the fence Name
	OrderNote      OrderVerb = "note"       // only put it in the log: Name is what was done, Words the details
)

// Ordered is a Record of a user's order, and how it went.
type Ordered struct {
	By         string    `json:"by"`
	Verb       OrderVerb `json:"verb"`
	Incident   int       `json:"incident,omitempty"`
	Name       string    `json:"name,omitempty"`
	Words      string    `json:"words,omitempty"`
	Exercise   bool      `json:"exercise,omitempty"` // Incident is not real
	Recipients int       `json:"recipients,omitempty"`
	Closed     int       `json:"closed,omitempty"`  // by OrderCloseMany
	Refused    string    `json:"refused,omitempty"` // why nothing was done
}

func (Ordered) recordType() string { return "user_action" }
