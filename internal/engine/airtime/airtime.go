// Package airtime decides which packet gets a radio next, by what packets cost
// and what each class of traffic may spend. It is pure: the outbox,
// the time and the state of the radios are all passed in.
package airtime

import (
	"cmp"
	"iter"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Never is the wait for something that no passing of time will bring.
const Never time.Duration = 1<<63 - 1

// A Turn is one part of one message.
type Turn struct {
	Message *event.Message
	Part    int
}

// Next chooses what a link with no budget should send now: the most urgent part that may go,
// and of those the one that has waited longest. radioWait says how long until
// the radio can take a kind of packet.
//
// If there is nothing, it returns how long until there may be.
func Next(outbox iter.Seq[*event.Message], now event.Tick, radioWait func(hal.PacketKind) time.Duration) (turn Turn, wait time.Duration) {
	wait = Never
	for m := range outbox {
		part, delay := nextPart(m, now)
		if delay == Never {
			continue
		}
		delay = max(delay, radioWait(m.Kind))
		wait = min(wait, delay)
		if delay == 0 && precedes(m, turn.Message) {
			turn = Turn{m, part}
		}
	}
	return turn, wait
}

func precedes(m, other *event.Message) bool {
	return other == nil || Compare(m, other) < 0
}

// Compare orders the messages of one class: by urgency, then by their senders'
// turns, then by age.
func Compare(a, b *event.Message) int {
	return cmp.Or(cmp.Compare(a.Priority, b.Priority), cmp.Compare(a.Round, b.Round), cmp.Compare(a.Order, b.Order))
}

// nextPart finds the first part that may go now, or else the soonest.
func nextPart(m *event.Message, now event.Tick) (index int, delay time.Duration) {
	delay = Never
	for i, part := range m.Parts {
		if d := max(0, part.NotBefore.Sub(now)); part.Waiting() && d < delay {
			index, delay = i, d
		}
	}
	return index, delay
}
