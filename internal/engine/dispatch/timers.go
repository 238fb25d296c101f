package dispatch

import (
	"container/heap"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A timerKind says what a timer does and what its subject is. The values are
// stored, so they never change.
type timerKind uint8

const (
	timerMenu     timerKind = 1  // a node
	timerLockout  timerKind = 2  // a node
	timerEscalate timerKind = 3  // an incident and one of its needs
	timerTriage   timerKind = 4  // an incident
	timerArchive  timerKind = 5  // an incident
	timerDeadline timerKind = 6  // a message and one of its parts
	timerExpire   timerKind = 7  // a message
	timerAlarms   timerKind = 8  // nothing
	timerWatch    timerKind = 9  // a node
	timerAnswer   timerKind = 10 // a call to a plugin
	timerSlots    timerKind = 11 // nothing
	timerCommand  timerKind = 12 // a device
	timerAlert    timerKind = 13 // nothing
	timerThreat   timerKind = 14 // nothing
	timerPeers    timerKind = 15 // an incident, or nothing
	timerRemotes  timerKind = 16 // nothing
	timerDrills   timerKind = 17 // nothing
)

// A timerID packs a kind, a subject and an index within the subject.
type timerID uint64

func timer[Subject ~int | ~uint32 | ~uint64](kind timerKind, subject Subject, index int) timerID {
	return timerID(kind)<<56 | timerID(subject)<<16 | timerID(index)
}

func (id timerID) unpack() (kind timerKind, subject uint64, index int) {
	return timerKind(id >> 56), uint64(id<<8) >> 24, int(id & 0xffff)
}

func (s *step) arm(id timerID, after time.Duration) { s.timers.set(id, s.now.Add(after)) }

func (s *step) disarm(id timerID) { s.timers.due.delete(id) }

// fireTimers runs the timers that are due, in order. They act at the present
// time, so a long pause gives one late escalation and not a burst of them.
func (s *step) fireTimers() {
	for {
		next, ok := s.timers.next()
		if !ok || next.due > s.now {
			return
		}
		s.disarm(next.id)
		switch kind, subject, index := next.id.unpack(); kind {
		case timerMenu:
			s.menuSilence(s.nodes.edit(hal.NodeID(subject)))
		case timerLockout:
			s.expireLockout(s.nodes.edit(hal.NodeID(subject)))
		case timerEscalate:
			s.escalateUnaccepted(s.incidents.edit(int(subject)), index)
		case timerTriage:
			s.triageTimeout(s.incidents.edit(int(subject)))
		case timerArchive:
			s.archive(int(subject))
		case timerDeadline:
			s.missDeadline(s.outbox.edit(event.MessageID(subject)), index)
		case timerExpire:
			s.abandon(s.outbox.get(event.MessageID(subject)), "expired")
		case timerWatch:
			s.watchesDue(s.nodes.edit(hal.NodeID(subject)))
		case timerAnswer:
			s.doWithout(s.pending.get(int(subject)), "no answer came in time")
		case timerSlots:
			s.slotsDue()
		case timerCommand:
			s.commandsDue(s.devices.edit(hal.NodeID(subject)))
		case timerAlert:
			s.alertsDue()
		case timerThreat:
			s.threatsDue()
		case timerPeers:
			s.peersDue(int(subject), index)
		case timerRemotes:
			s.releaseRemotes()
		case timerDrills:
			s.drillsDue(index)
		case timerAlarms:
			s.expireAlarms()
		}
	}
}

// timers is the stored table of due times, with a heap over it. The heap may
// hold entries that were since moved or disarmed; next skips those.
type timers struct {
	due   table[timerID, event.Tick]
	queue timerQueue
}

type armed struct {
	due event.Tick
	id  timerID
}

func (t *timers) set(id timerID, due event.Tick) {
	t.due.put(id, &due)
	t.queue = append(t.queue, armed{due, id}) // heap.Push would allocate
	heap.Fix(&t.queue, len(t.queue)-1)
}

// count is how many timers of a kind are armed. Their ids are neighbours.
func (t *timers) count(kind timerKind) int {
	first, _ := t.due.find(timer(kind, 0, 0))
	end, _ := t.due.find(timer(kind+1, 0, 0))
	return end - first
}

func (t *timers) next() (armed, bool) {
	for len(t.queue) > 0 {
		first := t.queue[0]
		if due := t.due.get(first.id); due != nil && *due == first.due {
			return first, true
		}
		heap.Pop(&t.queue)
	}
	return armed{}, false
}

func (t *timers) rebuild() {
	for _, r := range t.due.rows {
		t.queue = append(t.queue, armed{*r.value, r.key})
	}
	heap.Init(&t.queue)
}

type timerQueue []armed

func (q timerQueue) Len() int      { return len(q) }
func (q timerQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *timerQueue) Push(x any)   { *q = append(*q, x.(armed)) }

func (q timerQueue) Less(i, j int) bool {
	return q[i].due < q[j].due || (q[i].due == q[j].due && q[i].id < q[j].id)
}

// Pop returns nothing, since next has read the entry already.
func (q *timerQueue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}
