package event

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Peer is news from the link to other gateways. The link has checked who sent
// it, and that it has not come before.
type Peer struct {
	From string `json:"from,omitempty"` // the label of its peer block
	// Met says that a session has begun. Either end may have lost anything before it.
	Met     bool         `json:"met,omitempty"`
	Message *PeerMessage `json:"message,omitempty"`
	Refused *PeerRefused `json:"refused,omitempty"`
}

// A PeerMessage is what one gateway says to another. With no Incident and no
// Got it is a heartbeat.
type PeerMessage struct {
	// At is the sender's gateway time, and Echo the last At that it has had from
	// the receiver. So the receiver can bound a message's age on its own clock.
	At   Tick `json:"at_ns"`
	Echo Tick `json:"echo_ns,omitempty"`

	Role  string `json:"role"`            // what the sender takes the receiver for
	Able  bool   `json:"able,omitempty"`  // the sender has a radio that can transmit
	Again bool   `json:"again,omitempty"` // asks for all that has not been acknowledged

	Incident   *PeerIncident   `json:"incident,omitempty"`
	Got        *PeerReceipt    `json:"got,omitempty"`
	Responders []PeerResponder `json:"responders,omitempty"`
	Duties     PeerDuties      `json:"duties,omitzero"`
}

// A PeerIncident is the whole of an incident as one gateway has it. Only that
// gateway writes it, so the highest Version is the truth about what it knows.
type PeerIncident struct {
	ID      string    `json:"id"`
	Version int       `json:"version"`
	Number  int       `json:"number"` // as its responders know it
	Opened  time.Time `json:"opened"`

	Needs    []PeerNeed `json:"needs"`
	Crew     []PeerCrew `json:"crew,omitempty"`
	Severity int        `json:"severity"`
	Safe     bool       `json:"safe,omitempty"`
	Closed   *PeerClose `json:"closed,omitempty"`
	Aid      bool       `json:"aid,omitempty"`   // the sender has it only because it was asked to help
	Leads    bool       `json:"leads,omitempty"` // the sender pages for it, and talks to the caller
	Threat   PeerThreat `json:"threat,omitzero"`

	Caller     hal.NodeID `json:"caller,omitempty"`
	CallerName string     `json:"caller_name,omitempty"`
	Virtual    bool       `json:"virtual,omitempty"`
	Unattended bool       `json:"unattended,omitempty"`
	Said       []PeerLine `json:"said,omitempty"`
	Fix        *PeerFix   `json:"fix,omitempty"`
	Moves      int        `json:"moves,omitempty"` // counts the fixes that the sender came by itself
}

// A PeerThreat says that a trigger opened an incident for a threat of some kind.
// Each gateway numbers its own threats, so twins know theirs for one by this and the place.
type PeerThreat struct {
	Trigger string `json:"trigger"`
	Kind    string `json:"kind"`
}

// A Mark names one call for one kind of help. Gateways that hear the same
// packet give it the same mark, which is how they know their incidents for one.
type Mark string

// A PeerNeed is one kind of help within a PeerIncident.
type PeerNeed struct {
	Kind       string `json:"kind"`
	Call       Mark   `json:"call"`  // that it was last paged for
	Calls      []Mark `json:"calls"` // all that it answers, Call among them
	Words      string `json:"words,omitempty"`
	Origin     string `json:"origin,omitempty"`
	NoResponse bool   `json:"no_response,omitempty"`

	Asked    bool      `json:"asked,omitempty"` // the receiver is paged for it
	Paged    []string  `json:"paged,omitempty"`
	Shown    []string  `json:"shown,omitempty"`
	Accepted *PeerCrew `json:"accepted,omitempty"`
}

// A PeerCrew is a person who has answered.
type PeerCrew struct {
	Label    string `json:"label,omitempty"`
	Name     string `json:"name,omitempty"`
	Progress string `json:"progress,omitempty"`
}

// A PeerClose says who ended an incident.
type PeerClose struct {
	By     PeerCrew `json:"by,omitzero"`
	Reason string   `json:"reason,omitempty"`
}

// A PeerLine is something that the caller wrote after calling.
type PeerLine struct {
	Topic string `json:"topic,omitempty"`
	Text  string `json:"text"`
}

// A PeerFix is a position, with its age when it was sent.
type PeerFix struct {
	hal.Fix
	Typed bool `json:"typed,omitempty"`
}

// A PeerResponder is where one of the sender's responders is.
type PeerResponder struct {
	Name string  `json:"name,omitempty"`
	Fix  PeerFix `json:"fix"`
}

// A PeerReceipt says that one version of an incident is on the receiver's disk.
type PeerReceipt struct {
	ID      string `json:"id"`
	Version int    `json:"version"`
}

// PeerSent is a Record of a message for another gateway. The link's outbox is filled from these.
type PeerSent struct {
	To      string      `json:"peer"`
	Subject string      `json:"subject"` // a later message on it makes this one needless
	Message PeerMessage `json:"sent"`
}

// PeerRefused is a Record of a message that was not believed.
type PeerRefused struct {
	From   string `json:"peer,omitempty"` // who it claims to be from
	Reason string `json:"reason"`         // malformed, unknown, forged, misaddressed or replayed
	// Unrecorded counts the refusals before it that are not in the log.
	Unrecorded int `json:"unrecorded,omitempty"`
}

// PeerActed is a Record of what was done on account of another gateway.
type PeerActed struct {
	Peer     string `json:"peer"`
	Act      Act    `json:"act"`
	Incident int    `json:"incident"`
	Theirs   int    `json:"their_number,omitempty"`
	Reason   string `json:"reason,omitempty"`
}

// An Act is a kind of PeerActed.
type Act string

// The acts.
const (
	ActLinked   Act = "linked"    // their incident and ours are one
	ActHelping  Act = "helping"   // we took up their request
	ActUnheard  Act = "unheard"   // they did not take up ours
	ActLeft     Act = "left"      // they page for it, and we keep quiet
	ActTookOver Act = "took_over" // we page for it from here on
)

func (PeerSent) recordType() string    { return "peer_sent" }
func (PeerRefused) recordType() string { return "peer_refused" }
func (PeerActed) recordType() string   { return "peer" }
