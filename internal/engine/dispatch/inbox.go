package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// MaxInbox is how many entries the inbox holds. The audit log has them all.
const MaxInbox = 200

// An InboxEntry is something that has no incident of its own, kept for the dispatcher.
type InboxEntry struct {
	ID   int        `json:"id"`
	Kind InboxKind  `json:"kind"`
	Time time.Time  `json:"time"`
	At   event.Tick `json:"at_ns"`
	From hal.NodeID `json:"from"`
	Name string     `json:"name"`
	Text string     `json:"text,omitempty"`
}

// An InboxKind says why an entry is in the inbox.
type InboxKind string

// The kinds of entry.
const (
	InboxMessage       InboxKind = "message"
	InboxAlert         InboxKind = "alert" // from a trigger
	InboxBlocked       InboxKind = "blocked_call"
	InboxOverflow      InboxKind = "overflow_call"
	InboxUndecryptable InboxKind = "undecryptable"
)

func (s *step) keep(from *Node, kind InboxKind, text string) {
	if s.inbox.len() >= MaxInbox {
		s.inbox.delete(s.leastUrgentEntry().ID)
	}
	s.counters.LastInbox++
	id := s.counters.LastInbox
	s.inbox.put(id, &InboxEntry{ID: id, Kind: kind, Time: s.wall, At: s.now, From: from.ID, Name: from.Name(), Text: text})
}

// leastUrgentEntry is the oldest plain message or alert, so that those cannot
// push out a call; failing that, the oldest entry.
func (s *step) leastUrgentEntry() *InboxEntry {
	for entry := range s.inbox.all() {
		if entry.Kind == InboxMessage || entry.Kind == InboxAlert {
			return entry
		}
	}
	return s.inbox.rows[0].value
}
