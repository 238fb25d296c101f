package field

import (
	"cmp"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// keyLifetime is the longest that a sender stays in one epoch.
	keyLifetime = 24 * time.Hour
	// maxSequence ends an epoch early, so that a sequence never takes more than three bytes.
	maxSequence = 1<<21 - 1
	windowSize  = 64
)

// A Stamp is a packet's place among all that its sender has ever sent.
type Stamp struct {
	Epoch    uint32 `json:"epoch"`
	Sequence uint32 `json:"sequence"`
}

// Before reports whether s is the earlier.
func (s Stamp) Before(other Stamp) bool {
	return cmp.Or(cmp.Compare(s.Epoch, other.Epoch), cmp.Compare(s.Sequence, other.Sequence)) < 0
}

// Next is the stamp of the sender's next packet, given how long the epoch has lasted.
func (s Stamp) Next(age time.Duration) Stamp {
	if age >= keyLifetime || s.Sequence >= maxSequence {
		return Stamp{Epoch: s.Epoch + 1, Sequence: 1}
	}
	return Stamp{Epoch: s.Epoch, Sequence: s.Sequence + 1}
}

// A Window remembers which of a sender's packets have been accepted. It lets in
// one that was overtaken by fewer than 64, and none from an earlier epoch.
type Window struct {
	Newest Stamp  `json:"newest"`
	Seen   uint64 `json:"seen,string"` // bit n is the packet n before Newest
}

// Fresh reports whether Accept would.
func (w Window) Fresh(s Stamp) bool {
	if w.Newest.Before(s) {
		return true
	}
	behind := w.Newest.Sequence - s.Sequence
	return s.Epoch == w.Newest.Epoch && behind < windowSize && w.Seen&(1<<behind) == 0
}

// Accept marks an authentic packet as seen, unless it is a replay.
func (w *Window) Accept(s Stamp) bool {
	switch {
	case !w.Fresh(s):
		return false
	case s.Epoch != w.Newest.Epoch:
		w.Newest, w.Seen = s, 1
	case w.Newest.Before(s):
		w.Newest, w.Seen = s, w.Seen<<(s.Sequence-w.Newest.Sequence)|1
	default:
		w.Seen |= 1 << (w.Newest.Sequence - s.Sequence)
	}
	return true
}

// Stale is the answer to a replay. If the sender has lost its place, it learns where to go on from.
func (w Window) Stale() *fieldpb.Nack {
	return &fieldpb.Nack{Reason: fieldpb.Nack_STALE, Epoch: w.Newest.Epoch, Sequence: w.Newest.Sequence}
}

// StaleAt returns the stamp in a message that is such an answer. It is to be heeded even
// if the message is itself a replay: both ends may have lost their place, and moving on is safe.
func StaleAt(m Message) (Stamp, bool) {
	var nack fieldpb.Nack
	if m.Type != fieldpb.Type_NACK || proto.Unmarshal(m.Payload, &nack) != nil || nack.GetReason() != fieldpb.Nack_STALE {
		return Stamp{}, false
	}
	return Stamp{Epoch: nack.GetEpoch(), Sequence: nack.GetSequence()}, true
}
