package bridge

import (
	"container/list"
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// An outbox is a link's waiting notices. It has no clock, lock or I/O.
type outbox struct {
	lanes    [Urgent + 1]list.List // of *entry, each in the order of arrival
	subjects map[string]*subject
	outdated int // entries that are whole, and not the last on their subject
	lastSeq  uint64

	fresh  []*entry // not yet given to the disk
	gone   []uint64 // on the disk, and to be deleted in this order
	losses losses
}

// An entry is a notice in an outbox.
type entry struct {
	Notice Notice     `json:"notice"`
	At     event.Tick `json:"at_ns"`

	// derivable marks one that is not stored, because the next start makes it anew.
	derivable bool
	stored    bool
	released  bool          // the step that it tells of is saved
	place     *list.Element // nil once it has left
}

// A subject is the entries that must keep their order, and how the first has fared.
type subject struct {
	entries []*entry
	trial
}

func (o *outbox) len() int {
	return o.lanes[Routine].Len() + o.lanes[Important].Len() + o.lanes[Urgent].Len()
}

// lane yields entries from the first to arrive. The one in hand may be removed.
func (o *outbox) lane(u Urgency) iter.Seq[*entry] {
	return walk(o.lanes[u].Front(), (*list.Element).Next)
}

func walk(first *list.Element, onward func(*list.Element) *list.Element) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for at := first; at != nil; {
			next := onward(at)
			if !yield(at.Value.(*entry)) {
				return
			}
			at = next
		}
	}
}

// add queues an entry, and sheds what is then past keep.
func (o *outbox) add(e *entry, keep int) {
	o.fresh = append(o.fresh, e)
	older := o.last(e.Notice.Subject)
	o.insert(e)
	if older != nil && older.Notice.Replaceable {
		// It takes over the older one's turn, or a subject that keeps changing would never have one.
		o.lanes[e.Notice.Urgency].MoveAfter(e.place, older.place) // does nothing across lanes
		o.remove(older)
	}
	for o.len() > keep {
		o.drop(o.leastNeeded(), event.DroppedFull, "")
	}
}

func (o *outbox) last(name string) *entry {
	if s := o.subjects[name]; s != nil {
		return s.entries[len(s.entries)-1]
	}
	return nil
}

func (o *outbox) insert(e *entry) {
	s := o.subjects[e.Notice.Subject]
	if s == nil {
		s = &subject{}
		o.subjects[e.Notice.Subject] = s
	} else if e.Notice.isWhole() {
		o.outdated++
	}
	s.entries = append(s.entries, e)
	e.place = o.lanes[e.Notice.Urgency].PushBack(e)
	o.lastSeq = max(o.lastSeq, e.Notice.Seq)
}

func (o *outbox) remove(e *entry) {
	if e.place == nil {
		return
	}
	o.lanes[e.Notice.Urgency].Remove(e.place)
	if e.place = nil; e.stored {
		o.gone = append(o.gone, e.Notice.Seq)
	}
	s := o.subjects[e.Notice.Subject]
	s.entries = slices.DeleteFunc(s.entries, func(other *entry) bool { return other == e })
	if len(s.entries) == 0 {
		delete(o.subjects, e.Notice.Subject)
	} else if e.Notice.isWhole() {
		o.outdated--
	}
}

func (o *outbox) drop(e *entry, reason event.DropReason, detail string) {
	if e.place != nil {
		o.remove(e)
		o.losses.add(&e.Notice, reason, detail)
	}
}

func (o *outbox) isOutdated(e *entry) bool {
	return e.Notice.isWhole() && o.last(e.Notice.Subject) != e
}

// leastNeeded is the oldest of the least urgent. But after the routine ones go
// those that a later notice covers, so that no incident is left open at the other
// end because its opening was kept and its close was not.
func (o *outbox) leastNeeded() *entry {
	for e := range o.lane(Routine) {
		return e
	}
	var oldest *entry
	for u := Important; u <= Urgent; u++ {
		for e := range o.lane(u) {
			if o.outdated == 0 || o.isOutdated(e) {
				return e
			} else if oldest == nil {
				oldest = e
			}
		}
	}
	return oldest
}

// dropWhere drops the entries that match.
func (o *outbox) dropWhere(reason event.DropReason, match func(*entry) bool) {
	for u := Routine; u <= Urgent; u++ {
		for e := range o.lane(u) {
			if match(e) {
				o.drop(e, reason, "")
			}
		}
	}
}

// oldest is how long the first entry of any lane has waited.
func (o *outbox) oldest(now event.Tick) (age time.Duration) {
	for u := range o.lanes {
		if first := o.lanes[u].Front(); first != nil {
			age = max(age, now.Sub(first.Value.(*entry).At))
		}
	}
	return age
}
