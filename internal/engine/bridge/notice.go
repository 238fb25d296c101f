package bridge

import (
	"encoding/json"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// A Notice is one thing to tell the other end of a link. It holds only what the
// link's block shares, so a carrier may send all of it.
type Notice struct {
	feed.Notice
	Urgency Urgency `json:"urgency"`
	// Replaceable lets the next notice on the subject take this one's place.
	Replaceable bool `json:"replaceable,omitempty"`
	// Previous is the last notice that opened or progressed the incident, if any.
	Previous Ref `json:"previous,omitzero"`
	// Payload is for a type of link that derives notices of its own. They have no Topic.
	Payload json.RawMessage `json:"payload,omitempty"`
}

// A Ref names a notice.
type Ref struct {
	ID   string    `json:"id"`
	Time time.Time `json:"time"`
}

// Urgency orders an outbox: the most urgent goes first and is shed last.
type Urgency int

// The urgencies.
const (
	Routine   Urgency = iota // positions, fences and status
	Important                // threats, and how an incident goes on
	Urgent                   // a new incident
)

// isWhole reports whether a notice says all that earlier ones on its subject did.
func (n *Notice) isWhole() bool { return n.Topic != "" }

// update begins a notice that a later one may replace.
func update(topic feed.Topic, subject string, urgency Urgency) Notice {
	return Notice{Notice: feed.Notice{Topic: topic, Subject: subject, Change: feed.Updated}, Urgency: urgency, Replaceable: true}
}

// as makes an update into a notice that must arrive.
func (n Notice) as(change feed.Change, urgency Urgency) Notice {
	n.Change, n.Urgency, n.Replaceable = change, urgency, false
	return n
}
