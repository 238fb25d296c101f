package replay

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	// textGap is the radio client's pause between texts.
	textGap = 2500 * time.Millisecond
	// maxQueued bounds the work of a log that asks far more than a radio can do.
	maxQueued = 256
)

// A queue puts what a replayed gateway sends through the real scheduler a second
// time, on a radio that takes time. Nothing flows back, so the decisions that a
// dry-run compares do not depend on it.
type queue struct {
	radio    airtime.Radio
	waiting  []queued
	nextText event.Tick
}

type queued struct {
	airtime.Claim
	cost  airtime.Cost
	ttl   time.Duration
	tally *classTally // nil outside the period that counts
}

// add queues a packet. The channel says how the replayed radio stands just then.
func (q *queue) add(channel *airtime.Radio, packet queued) {
	if q.radio.Account == nil {
		q.radio = airtime.Radio{Rules: channel.Rules, Account: &airtime.Account{}}
	}
	q.runUntil(channel.Now)
	r := &q.radio
	r.Now, r.Load, r.LoadFor, r.Reserved = channel.Now, channel.Load, channel.LoadFor, channel.Reserved
	r.Duty.Allowed, r.Duty.Largest = channel.Duty.Allowed, channel.Duty.Largest
	if len(q.waiting) == maxQueued {
		q.waiting[0].tally.shed()
		q.waiting = q.waiting[1:]
	}
	q.waiting = append(q.waiting, packet)
}

// runUntil sends what can go before a time.
func (q *queue) runUntil(end event.Tick) {
	r := &q.radio
	for len(q.waiting) > 0 && r.Now < end {
		turn, wait := r.Pick(q.claims, q.pacing)
		if turn.Message != nil {
			q.send(turn.Message)
			continue
		}
		wait = min(wait, end.Sub(r.Now))
		if r.Now, r.LoadFor = r.Now.Add(wait), r.LoadFor-wait; r.LoadFor <= 0 {
			r.Load, r.LoadFor = 0, 0
		}
	}
}

func (q *queue) claims(yield func(airtime.Claim) bool) {
	for _, packet := range q.waiting {
		if !yield(packet.Claim) {
			return
		}
	}
}

func (q *queue) pacing(kind hal.PacketKind) time.Duration {
	if kind != hal.SendText {
		return 0
	}
	return max(0, q.nextText.Sub(q.radio.Now))
}

func (q *queue) send(m *event.Message) {
	i := slices.IndexFunc(q.waiting, func(packet queued) bool { return packet.Message == m })
	r, packet := &q.radio, q.waiting[i]
	q.waiting = slices.Delete(q.waiting, i, i+1)
	delay := r.Now.Sub(m.Queued)
	if packet.ttl > 0 && delay > packet.ttl {
		packet.tally.shed()
		return
	}
	packet.tally.send(packet.cost.Channel, delay)
	r.Draw(packet.Class, packet.cost)
	if m.Kind == hal.SendText {
		q.nextText, r.Clear = r.Now.Add(textGap), r.Now.Add(min(r.Rules.Listen, packet.cost.Channel))
	}
	if m.Priority == event.FirstPage {
		r.PagesClear = r.Clear
	}
	if r.Duty.Allowed > 0 {
		r.Duty.Spent = slices.DeleteFunc(r.Duty.Spent, func(s airtime.Spent) bool { return s.Minute.Add(airtime.Window) <= r.Now })
		r.Duty.Spent = append(r.Duty.Spent, airtime.Spent{Minute: r.Now, Own: packet.cost.Frame})
	}
}
