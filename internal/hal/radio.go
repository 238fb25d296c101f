// Package hal is the border between Tocsin and its hardware: the radio and the
// clock. It knows nothing of incidents or policy and never imports the engine.
package hal

import (
	"context"
	"time"
)

// MaxText is the most UTF-8 bytes that Tocsin puts in one radio text. Firmware
// takes a little more, but not every phone app shows it.
const MaxText = 200

// MaxData is the most bytes in the payload of a broadcast on a private port.
const MaxData = 231

// A Radio is one link to a mesh. It keeps no queue: the caller holds what is
// waiting and chooses the most urgent packet at the moment the radio is ready.
type Radio interface {
	// Name tells the radio from others in logs and status reports.
	Name() string

	// Run keeps the link up, reconnecting for ever, until ctx ends. It passes
	// what happens to report, one call at a time and in order. Report may block.
	Run(ctx context.Context, report func(Event))

	// Wait is how long until a packet of this kind may be sent, or 0 for now.
	// It never blocks, and may be called during a Send.
	Wait(kind PacketKind) time.Duration

	// Send offers one packet to the radio under a new packet id, and blocks for
	// at most a few seconds, until the radio has answered. It returns a Receipt
	// at stage Sent or Failed; later stages are reported as events, and may
	// overtake the return. Calls must not overlap.
	Send(ctx context.Context, p Packet) Receipt
}

// A Packet is one thing to send.
type Packet struct {
	Ref     Ref
	Kind    PacketKind
	To      NodeID // Broadcast sends a text or data to a whole channel
	Channel uint8  // for broadcasts and requests; direct texts use none
	Text    string
	Port    Port   // for SendData
	Payload []byte // for SendData
	Urgent  bool   // goes ahead of routine packets in the radio's own queue
	// Foremost goes ahead even of the radio's own acknowledgements.
	Foremost bool
	// HopLimit is the most relays that it may take. Zero is the radio's own setting.
	HopLimit int
	// Unrelayed keeps data to the nodes that hear this radio, whatever HopLimit says.
	Unrelayed bool

	// Key is the recipient's public key, if the gateway holds one. A direct
	// text is then encrypted to that key alone, and a radio that has lost the
	// key is given it back first, under Name.
	Key  Key
	Name string
	// Keep asks the radio never to evict the recipient from its small table of
	// nodes. It is meant for responders.
	Keep bool
}

// A Ref is the sender's own handle for a packet, which receipts echo.
type Ref uint64

// A PacketKind says what a packet is for. Each kind is paced by itself.
type PacketKind string

// The kinds of packet.
const (
	SendText        PacketKind = "text"
	SendData        PacketKind = "data" // on a private port; sent once, and never acknowledged
	RequestPosition PacketKind = "position_request"
	RequestKey      PacketKind = "key_request"
	TraceRoute      PacketKind = "traceroute" // answered by a Route
	// RestoreKey puts Key back in the radio, unless the radio is known to hold
	// it as asked. It uses no airtime.
	RestoreKey PacketKind = "restore_key"
)

// A Receipt is news of a packet. Receipts may repeat, come late or come out of
// order, and silence may follow any stage. Only a direct text can be Delivered.
type Receipt struct {
	Ref     Ref     `json:"ref"`
	Stage   Stage   `json:"stage"`
	Failure Failure `json:"failure,omitempty"` // set when Stage is Failed
	Detail  string  `json:"detail,omitempty"`  // the cause in plain words
}

// A Stage is how far a packet is known to have gone.
type Stage string

// The stages of a packet.
const (
	Sent      Stage = "sent"      // our radio took it
	Relayed   Stage = "relayed"   // a neighbour was heard repeating it; not delivery
	Delivered Stage = "delivered" // the recipient's radio has it; nobody need have read it
	Failed    Stage = "failed"
)

// A Failure sorts the causes of a failed send by what the sender should do next.
type Failure string

// The classes of failure.
const (
	// Busy means that nothing went out and that trying again soon should work:
	// a rate limit, a full queue, a lost link, or a key that will be put back.
	Busy Failure = "busy"
	// NoKey means that neither the radio nor the packet had the recipient's key.
	NoKey Failure = "no_key"
	// Unreadable means that the packet arrived and could not be decrypted.
	Unreadable Failure = "unreadable"
	// NoAnswer means that nobody acknowledged it. It may still have arrived.
	NoAnswer Failure = "no_answer"
	// Refused means that the radio will not send it for now: the duty cycle is
	// spent, transmission is off, or the packet is too large.
	Refused Failure = "refused"
)
