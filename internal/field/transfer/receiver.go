package transfer

import (
	"cmp"
	"errors"
	"hash/crc32"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// MaxTranscriptBytes is the longest transcript: several minutes of speech.
const MaxTranscriptBytes = 4096

// Limits bound reassembly. An item counts with its whole size from its first
// chunk, so one that was let in can always finish.
type Limits struct {
	ItemBytes   int
	DeviceBytes int           // of one device's unfinished items
	TotalBytes  int           // of all unfinished items
	Idle        time.Duration // after which an unfinished item gives up its room
}

// A Receiver is the gateway's side.
type Receiver struct {
	// Limits may be changed between calls. Items under way keep their room.
	Limits Limits

	store    Store
	partials map[Key]*partial
}

// An Outcome is what became of a chunk.
type Outcome struct {
	Key
	Kind           fieldpb.MediaKind
	Size, Received int
	// News is set when the item has begun or grown by a fifth, and each minute while it grows.
	News bool
	// Whole is the item, from the one call that finished it.
	Whole []byte
	// Transcript is the text of a finished transcript. It comes with every status
	// that says so, in case the first was lost to a power cut.
	Transcript string
	// Status is to be sent to the device, unless it is nil.
	Status *fieldpb.ChunkStatus
}

// OpenReceiver takes up the unfinished items of a store.
func OpenReceiver(store Store, limits Limits, now time.Duration) (*Receiver, error) {
	r := &Receiver{Limits: limits, store: store, partials: map[Key]*partial{}}
	saved, err := store.Chunks()
	for key, chunks := range saved {
		for _, c := range chunks {
			if !wellFormed(c) {
				continue
			}
			if p := r.partials[key]; p == nil || p.shape != shapeOf(c) {
				r.partials[key] = newPartial(shapeOf(c), now)
			}
			r.partials[key].fill(c)
		}
	}
	return r, err
}

// Take hears a chunk from a device. An error is the store's; the outcome holds
// all the same, and never says that an item is done unless it is saved.
func (r *Receiver) Take(now time.Duration, device hal.NodeID, c *fieldpb.Chunk) (Outcome, error) {
	out := Outcome{Key: Key{device, Ref{c.GetReport(), c.GetItem()}}, Kind: c.GetKind(), Size: int(c.GetSize())}
	if !wellFormed(c) {
		return out.turnAway(c, fieldpb.ChunkStatus_STATE_REFUSED), nil
	}
	whole, err := r.store.Finished(out.Key)
	if whole != nil {
		if c.GetPoll() {
			out.done(whole)
		}
		return out, r.drop(out.Key) // a power cut may have left its chunks
	}
	if p := r.partials[out.Key]; p == nil || p.shape != shapeOf(c) {
		err = errors.Join(err, r.drop(out.Key))
		if state, admitted := r.admit(device, shapeOf(c)); !admitted {
			return out.turnAway(c, state), err
		}
		r.partials[out.Key] = newPartial(shapeOf(c), now)
		out.News = true
	}
	err = errors.Join(err, r.grow(&out, now, c))
	return out, err
}

// turnAway answers the first chunk of a round and its last, not each between.
func (o Outcome) turnAway(c *fieldpb.Chunk, state fieldpb.ChunkStatus_State) Outcome {
	if c.GetPoll() || c.GetIndex() == 0 {
		o.Status = statusOf(o.Ref, state)
	}
	return o
}

func (o *Outcome) done(whole []byte) {
	o.Received = o.Size
	o.Status = statusOf(o.Ref, fieldpb.ChunkStatus_STATE_DONE)
	if o.Kind == fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT {
		o.Transcript = string(whole[:min(len(whole), MaxTranscriptBytes)])
	}
}

func (r *Receiver) admit(device hal.NodeID, s shape) (refusal fieldpb.ChunkStatus_State, admitted bool) {
	longWinded := s.kind == fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT && s.size > MaxTranscriptBytes
	if longWinded || s.size > min(r.Limits.ItemBytes, r.Limits.DeviceBytes, r.Limits.TotalBytes) {
		return fieldpb.ChunkStatus_STATE_REFUSED, false
	}
	own, total := s.charge(), s.charge()
	for key, p := range r.partials {
		total += p.charge()
		if key.Device == device {
			own += p.charge()
		}
	}
	return fieldpb.ChunkStatus_STATE_BUSY, own <= r.Limits.DeviceBytes && total <= r.Limits.TotalBytes
}

// grow adds a chunk to an item that has its room.
func (r *Receiver) grow(out *Outcome, now time.Duration, c *fieldpb.Chunk) (err error) {
	p := r.partials[out.Key]
	before := p.fifths()
	fresh := p.fill(c)
	if fresh {
		p.heardAt = now
		err = r.store.Append(out.Key, c)
	}
	out.Received = p.received
	if out.News || p.fifths() > before || (fresh && now-p.newsAt >= time.Minute) {
		out.News, p.newsAt = true, now
	}
	switch {
	case p.received == p.size && (fresh || c.GetPoll()):
		return errors.Join(err, r.finish(out, p))
	case c.GetPoll():
		out.Status = p.missing(out.Ref)
	}
	return err
}

func (r *Receiver) finish(out *Outcome, p *partial) error {
	if crc32.ChecksumIEEE(p.data) != out.Check {
		return r.spoil(out, p)
	}
	if err := r.store.Finish(out.Key, p.data); err != nil {
		out.Status = statusOf(out.Ref, fieldpb.ChunkStatus_STATE_BUSY)
		return err
	}
	out.Whole = p.data
	out.done(p.data)
	return r.drop(out.Key)
}

// spoil asks for all of an item again. A second failure is the device's own fault.
func (r *Receiver) spoil(out *Outcome, p *partial) error {
	err := r.drop(out.Key)
	out.Received = 0
	if p.spoiled {
		out.Status = statusOf(out.Ref, fieldpb.ChunkStatus_STATE_REFUSED)
		return err
	}
	again := newPartial(p.shape, p.heardAt)
	again.spoiled = true
	r.partials[out.Key] = again
	out.Status = again.missing(out.Ref)
	return err
}

func (r *Receiver) drop(key Key) error {
	if r.partials[key] == nil {
		return nil
	}
	delete(r.partials, key)
	return r.store.Drop(key)
}

// Expire drops the items that have not grown for too long, and returns them in
// order. A device that comes back sends such an item again.
func (r *Receiver) Expire(now time.Duration) (keys []Key, err error) {
	for key, p := range r.partials {
		if now-p.heardAt >= r.Limits.Idle {
			keys = append(keys, key)
			err = errors.Join(err, r.drop(key))
		}
	}
	slices.SortFunc(keys, func(a, b Key) int { return cmp.Compare(a.String(), b.String()) })
	return keys, err
}
