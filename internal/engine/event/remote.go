package event

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Remote is a message on a link's topic for calls. Whoever may publish there can forge one.
type Remote struct {
	Link string `json:"link"`
	// Fault says why the message is no incident. Text is then how it begins.
	Fault string `json:"fault,omitempty"`
	// Echo marks an incident of this gateway's own that was sent back.
	Echo bool `json:"echo,omitempty"`
	// Retained marks a message that the broker had kept for whoever might subscribe.
	Retained bool `json:"retained,omitempty"`

	// Digest is of all that it says, so it tells copies.
	Digest   string    `json:"digest,omitempty"`
	ID       string    `json:"id,omitempty"`     // the sender's name for the incident
	Device   string    `json:"device,omitempty"` // that it comes from, if it names one
	Made     time.Time `json:"made,omitzero"`    // by the sender's clock
	Category string    `json:"category,omitempty"`
	Priority int       `json:"priority"` // 0 is critical and 3 is low
	Text     string    `json:"text,omitempty"`
	Fix      *hal.Fix  `json:"fix,omitempty"`
}

// RemoteCall says what became of a Remote.
type RemoteCall struct {
	Link     string        `json:"link"`
	Outcome  RemoteOutcome `json:"outcome"`
	Reason   string        `json:"reason,omitempty"` // why it paged nobody
	Message  string        `json:"message"`
	Incident int           `json:"incident,omitempty"`
}

// A RemoteOutcome is what a Remote led to.
type RemoteOutcome string

// The outcomes. One that is held has a second record when its turn comes.
const (
	RemoteCalled    RemoteOutcome = "called"
	RemoteHeld      RemoteOutcome = "held"
	RemoteDuplicate RemoteOutcome = "duplicate"
	RemoteEcho      RemoteOutcome = "echo"
	RemoteUnpaged   RemoteOutcome = "unpaged"
)

func (RemoteCall) recordType() string { return "remote_call" }
