package transfer

import (
	"cmp"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// window is how many items may await a status before no other is begun, so
	// that a device out of range does not send its whole outbox to nobody.
	window = 2
	// steadyPolls go out at the first patience before it starts to double. On a
	// poor link a third of polls go unanswered although the gateway is there.
	steadyPolls = 3
)

// A SenderConfig fits a Sender to its link.
type SenderConfig struct {
	Room        int           // the most bytes of a marshalled Chunk
	Patience    time.Duration // how long to wait for a status; 20 s if zero
	MaxPatience time.Duration // how far that grows while none comes; 5 min if zero
}

// A Sender is the device's side. It stores nothing: its owner keeps each item
// until it has ended, and the gateway knows what has arrived.
type Sender struct {
	config SenderConfig
	items  []*outgoing // by kind, then oldest first
}

// An End says that an item need be kept no longer.
type End struct {
	Ref
	Refused bool // the gateway will never take it
}

// NewSender returns a Sender with nothing to send.
func NewSender(config SenderConfig) *Sender {
	config.Patience = cmp.Or(config.Patience, 20*time.Second)
	config.MaxPatience = max(config.Patience, cmp.Or(config.MaxPatience, 5*time.Minute))
	return &Sender{config: config}
}

// Add queues an item of which nothing has been sent.
func (s *Sender) Add(item Item) error { return s.queue(item, true) }

// Resume queues an item from before a restart. It first asks what is missing.
func (s *Sender) Resume(item Item) error { return s.queue(item, false) }

func (s *Sender) queue(item Item, fresh bool) error {
	shape, err := cut(item, s.config.Room)
	if err != nil {
		return err
	}
	o := &outgoing{Item: item, shape: shape, ref: item.Ref(), known: fresh}
	if s.find(o.ref) != nil {
		return nil
	}
	for index := 0; fresh && index < o.count; index++ {
		o.round = append(o.round, index)
	}
	s.items = append(s.items, o)
	slices.SortStableFunc(s.items, func(a, b *outgoing) int { return cmp.Compare(a.kind, b.kind) })
	return nil
}

func (s *Sender) find(ref Ref) *outgoing {
	for _, o := range s.items {
		if o.ref == ref {
			return o
		}
	}
	return nil
}

// Remove gives an item up.
func (s *Sender) Remove(ref Ref) {
	s.items = slices.DeleteFunc(s.items, func(o *outgoing) bool { return o.ref == ref })
}

// Next returns a chunk to send now, or nil.
func (s *Sender) Next(now time.Duration) *fieldpb.Chunk {
	for _, o := range s.active() {
		if o.waiting() && now < o.pollAt {
			continue
		}
		chunk := o.next()
		if chunk.GetPoll() {
			o.pollAt = now + s.patience(o.silence)
			o.silence++
		}
		return chunk
	}
	return nil
}

// Due returns when Next will have a chunk, which may be in the past.
func (s *Sender) Due() (at time.Duration, ok bool) {
	for _, o := range s.active() {
		if !o.waiting() {
			return 0, true
		}
		if !ok || o.pollAt < at {
			at, ok = o.pollAt, true
		}
	}
	return at, ok
}

// Backlog counts the chunks that could go without a further status.
func (s *Sender) Backlog() (chunks int) {
	for _, o := range s.active() {
		chunks += len(o.round)
	}
	return chunks
}

// active returns the items that may send or poll, most urgent first.
func (s *Sender) active() (items []*outgoing) {
	awaited := 0
	for _, o := range s.items {
		if awaited == window {
			break
		}
		if o.waiting() && !o.busy {
			awaited++
		}
		if !s.yieldsToPreview(o) {
			items = append(items, o)
		}
	}
	return items
}

// yieldsToPreview holds back the last chunk of a photo's round, so that it
// cannot be whole before its preview. A preview for which the gateway has no
// room holds nothing back: the photo may be what takes the room.
func (s *Sender) yieldsToPreview(photo *outgoing) bool {
	if photo.kind != fieldpb.MediaKind_MEDIA_KIND_PHOTO || len(photo.round) != 1 {
		return false
	}
	return slices.ContainsFunc(s.items, func(o *outgoing) bool {
		return o.kind == fieldpb.MediaKind_MEDIA_KIND_PREVIEW && o.Report == photo.Report && !o.busy
	})
}

func (s *Sender) patience(silence int) time.Duration {
	patience := s.config.Patience
	for n := steadyPolls; n <= silence && patience < s.config.MaxPatience; n++ {
		patience *= 2
	}
	return min(patience, s.config.MaxPatience)
}

// Take hears a status, and reports whether it ends an item.
func (s *Sender) Take(now time.Duration, status *fieldpb.ChunkStatus) (End, bool) {
	o := s.find(Ref{Report: status.GetReport(), Check: status.GetItem()})
	if o == nil {
		return End{}, false
	}
	switch state := status.GetState(); state {
	case fieldpb.ChunkStatus_STATE_DONE, fieldpb.ChunkStatus_STATE_REFUSED:
		s.Remove(o.ref)
		return End{Ref: o.ref, Refused: state == fieldpb.ChunkStatus_STATE_REFUSED}, true
	case fieldpb.ChunkStatus_STATE_BUSY:
		o.round, o.busy, o.known = nil, true, false
		o.pollAt = now + s.patience(o.silence)
	case fieldpb.ChunkStatus_STATE_MISSING:
		if o.waiting() { // otherwise it answers an earlier round
			o.repeat(status)
		}
	default:
	}
	return End{}, false
}

// Retry ends the back-off of items that met silence, when the gateway is heard again.
func (s *Sender) Retry() {
	for _, o := range s.items {
		if o.silence > steadyPolls && !o.busy {
			o.silence, o.pollAt = 0, 0
		}
	}
}

// Progress says about how many of an item's bytes have been sent and are not
// known to be lost. Both are 0 for an item that is not queued.
func (s *Sender) Progress(ref Ref) (sent, size int) {
	o := s.find(ref)
	if o == nil {
		return 0, 0
	}
	if o.known {
		sent, _ = o.span(o.count - len(o.round))
	}
	return sent, o.size
}
