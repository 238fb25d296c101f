package event

import (
	"cmp"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A MessageID numbers the messages of one gateway.
type MessageID uint64

// A Message is an entry in the outbox: something that dispatch wants sent. It
// stays there until it is delivered, given up or overtaken by events.
type Message struct {
	ID       MessageID `json:"id"`
	Order    MessageID `json:"order"` // its place in line within its priority
	Priority Priority  `json:"priority"`
	Purpose  Purpose   `json:"purpose"`
	Incident int       `json:"incident,omitempty"`
	Exercise int       `json:"exercise,omitempty"` // the drill that it is part of

	Class  string     `json:"class,omitempty"`  // the label of its traffic class
	Sender hal.NodeID `json:"sender,omitempty"` // on whose account it is sent: the caller, else the recipient
	Round  int        `json:"round,omitempty"`  // comes before Order, so that senders take turns
	Queued Tick       `json:"queued_ns,omitempty"`
	Yields bool       `json:"yields,omitempty"` // however long it has waited, it goes after any page that is ready

	Kind    hal.PacketKind `json:"kind"`
	For     hal.NodeID     `json:"for"`
	Public  bool           `json:"public,omitempty"` // sent on Channel although it is for one node
	Channel uint8          `json:"channel,omitempty"`
	Radio   string         `json:"radio,omitempty"`  // empty for whichever suits
	Copy    bool           `json:"copy,omitempty"`   // of one that goes by radio; nothing hangs on its arriving
	Author  hal.NodeID     `json:"author,omitempty"` // of a !tell, who hears how it went

	Data  *Data  `json:"data,omitempty"` // for field devices, in place of Text
	Text  string `json:"text,omitempty"`
	Parts []Part `json:"parts"` // Text in packets; one empty part for a request
}

// A Part is one packet of a message.
type Part struct {
	Text      string    `json:"text,omitempty"`
	Stage     hal.Stage `json:"stage,omitempty"` // empty while it waits for a radio
	InFlight  bool      `json:"in_flight,omitempty"`
	Tries     int       `json:"tries,omitempty"`
	Failures  int       `json:"failures,omitempty"` // tries that count against the policy's attempts
	NotBefore Tick      `json:"not_before_ns,omitempty"`

	// These are of the latest try.
	Charge  *Charge `json:"charge,omitempty"`   // while it is in flight on a radio
	Bundle  string  `json:"bundle,omitempty"`   // the packet's text, if it is shared with other messages
	RidesIn hal.Ref `json:"rides_in,omitempty"` // that packet, if it goes under another message's name
}

// OnAir is the text of the part's latest packet.
func (p Part) OnAir() string { return cmp.Or(p.Bundle, p.Text) }

// Waiting reports whether the part needs a radio, now or at NotBefore.
func (p Part) Waiting() bool { return !p.InFlight && p.Stage == "" }

// Untouched reports whether no radio has yet been given any of the message.
func (m *Message) Untouched() bool {
	return !slices.ContainsFunc(m.Parts, func(p Part) bool { return p.Tries > 0 })
}

// To is the address that goes on the air.
func (m *Message) To() hal.NodeID {
	if m.Public {
		return hal.Broadcast
	}
	return m.For
}

// Ref names one try of one part, so that news of an old try is told from news
// of the present one.
func Ref(id MessageID, part, try int) hal.Ref {
	return hal.Ref(id)<<24 | hal.Ref(part)<<16 | hal.Ref(try&0xffff)
}

// SplitRef returns the message and part that a Ref names.
func SplitRef(ref hal.Ref) (id MessageID, part int) {
	return MessageID(ref >> 24), int(ref >> 16 & 0xff)
}

// A Priority orders the outbox. Lower values go first.
type Priority int

// The priorities. The gaps leave room for more without changing stored values.
const (
	FirstPage       Priority = 10 // the first responder to hear of a call
	Acknowledgement Priority = 20 // the caller learns where the call stands
	OtherPage       Priority = 30
	Triage          Priority = 40 // questions, answers and the rest of an incident's talk
	Reminder        Priority = 50 // a page that the responder's radio already has
	Warning         Priority = 55 // what a trigger sends
	Routine         Priority = 60
)

// A Purpose says what a message is for. For most purposes a newer message to
// the same node about the same incident replaces the older.
type Purpose string

// Purposes of messages to a resident.
const (
	ForMenu     Purpose = "menu"
	ForReceived Purpose = "received"
	ForStatus   Purpose = "status"
	ForQuestion Purpose = "question"
	ForTell     Purpose = "tell"
	ForAccess   Purpose = "access"
	ForOverload Purpose = "overload" // to a caller who was turned away
	ForReply    Purpose = "reply"
	ForHint     Purpose = "hint" // on the channel, to a sender whom we cannot decrypt
)

// Purposes of messages to a responder.
const (
	ForPage      Purpose = "page"
	ForUpdate    Purpose = "update"
	ForCancelled Purpose = "cancelled"
	ForNotice    Purpose = "notice"
	ForConfirm   Purpose = "confirm"
)

// ForWarning is the purpose of a trigger's text, to anyone.
const ForWarning Purpose = "warning"

// Purposes of packets that are not texts.
const (
	ForPosition Purpose = "position"
	ForKey      Purpose = "key"
)

// ToResident reports whether the purpose is one of a resident's.
func (p Purpose) ToResident() bool {
	switch p {
	case ForMenu, ForReceived, ForStatus, ForQuestion, ForTell, ForAccess, ForOverload, ForReply, ForHint:
		return true
	}
	return false
}
