package fireline

import (
	"crypto/sha256"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A key stands for a room and a msgId, in a fixed size.
type key [16]byte

func keyOf(room, msgID string) key {
	sum := sha256.Sum256([]byte(room + "\n" + msgID))
	return key(sum[:16])
}

// unlogged is the Seq of a message that is on its way to the gateway.
const unlogged = math.MaxUint64

// A ledger tells repeats from new messages, and acknowledges either only once
// the message is on the disk. The hub's lock guards it.
type ledger struct {
	seqs    map[key]uint64 // each message's place in the log; 0 if it needs none
	entries []entry        // oldest first
	epoch   time.Time
	saved   uint64

	owed     []debt
	relaying map[key]map[string]json.RawMessage // fields that the log does not keep
}

type entry struct {
	key
	at time.Duration // since the epoch
}

// A debt is an ACK_MSG that waits for the disk.
type debt struct {
	key
	msgID string
	to    *socket
}

func newLedger() ledger {
	return ledger{seqs: map[key]uint64{}, epoch: time.Now(), relaying: map[key]map[string]json.RawMessage{}}
}

// restore reads what an earlier run had saved. The ledger must be empty.
func (l *ledger) restore(g *engine.Gateway) error {
	now := time.Since(l.epoch)
	defer func() { slices.Reverse(l.entries) }()
	return g.RecentLAN(repeatWindow, func(in event.LAN, age time.Duration) {
		if in.MsgID != "" && len(l.entries) < maxRemembered {
			l.remember(keyOf(in.Room, in.MsgID), 0, now-age)
		}
	})
}

func (l *ledger) remember(k key, seq uint64, at time.Duration) {
	l.seqs[k] = seq
	l.entries = append(l.entries, entry{k, at})
}

// forget spares what is not saved while there is room, since its sender is still retrying.
func (l *ledger) forget(now time.Duration) {
	for len(l.entries) > 0 {
		oldest := l.entries[0]
		expired := now-oldest.at > repeatWindow && l.seqs[oldest.key] <= l.saved
		if !expired && len(l.entries) < maxRemembered {
			return
		}
		delete(l.seqs, oldest.key)
		l.entries = l.entries[1:]
	}
}

// enter notes a message, sees to its acknowledgement, and reports whether it is
// new. A new and valid one must then be submitted.
func (l *ledger) enter(s *socket, req request, valid bool, now time.Time) (isNew bool) {
	l.forget(now.Sub(l.epoch))
	k := keyOf(s.room, req.MsgID)
	seq, seen := l.seqs[k]
	if !seen {
		if valid {
			seq, l.relaying[k] = unlogged, req.fields
		}
		l.remember(k, seq, now.Sub(l.epoch))
	}
	switch {
	case seq <= l.saved:
		s.acknowledge(req.MsgID)
	case len(l.owed) < maxOwed: // past it, a retry gets the acknowledgement
		l.owed = append(l.owed, debt{k, req.MsgID, s})
	}
	return !seen
}

// settle acknowledges what is now saved. It returns the fields of each of the
// commit's inputs.
func (l *ledger) settle(c engine.Commit) []map[string]json.RawMessage {
	fields := make([]map[string]json.RawMessage, len(c.Inputs))
	for i, in := range c.Inputs {
		k := keyOf(in.Room, in.MsgID)
		if _, ours := l.seqs[k]; ours {
			l.seqs[k] = in.Seq
		}
		fields[i] = l.relaying[k]
		delete(l.relaying, k)
	}
	if c.Saved == l.saved {
		return fields
	}
	l.saved = c.Saved
	l.owed = slices.DeleteFunc(l.owed, func(d debt) bool {
		due := l.seqs[d.key] <= l.saved
		if due {
			d.to.acknowledge(d.msgID)
		}
		return due
	})
	return fields
}
