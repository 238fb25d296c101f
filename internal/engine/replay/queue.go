package replay

import (
	"cmp"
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
	radio airtime.Radio
	// Each lane holds packets that the scheduler treats alike, oldest first, so
	// only its head need be offered. No lane is empty.
	lanes    [][]queued
	waiting  int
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
	if q.waiting == maxQueued {
		oldest := slices.MinFunc(q.lanes, func(a, b []queued) int { return cmp.Compare(a[0].Message.Queued, b[0].Message.Queued) })
		q.take(oldest[0].Message).tally.shed()
	}
	q.waiting++
	if i := slices.IndexFunc(q.lanes, func(lane []queued) bool { return lane[0].alike(packet) }); i >= 0 {
		q.lanes[i] = append(q.lanes[i], packet)
	} else {
		q.lanes = append(q.lanes, []queued{packet})
	}
}

func (p queued) alike(other queued) bool {
	a, b := p.Message, other.Message
	return p.Class == other.Class && p.Level == other.Level && a.Priority == b.Priority && a.Kind == b.Kind &&
		(a.Purpose == event.ForPage) == (b.Purpose == event.ForPage)
}

// take removes the head of a lane.
func (q *queue) take(m *event.Message) queued {
	i := slices.IndexFunc(q.lanes, func(lane []queued) bool { return lane[0].Message == m })
	packet := q.lanes[i][0]
	if q.lanes[i] = q.lanes[i][1:]; len(q.lanes[i]) == 0 {
		q.lanes = slices.Delete(q.lanes, i, i+1)
	}
	q.waiting--
	return packet
}

// runUntil sends what can go before a time.
func (q *queue) runUntil(end event.Tick) {
	r := &q.radio
	for q.waiting > 0 && r.Now < end {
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
	for _, lane := range q.lanes {
		if !yield(lane[0].Claim) {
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
	r, packet := &q.radio, q.take(m)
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
		r.FirstPagesClear = r.Clear
	}
	if r.Duty.Allowed > 0 {
		r.Duty.Spent = slices.DeleteFunc(r.Duty.Spent, func(s airtime.Spent) bool { return s.Minute.Add(airtime.Window) <= r.Now })
		r.Duty.Spent = append(r.Duty.Spent, airtime.Spent{Minute: r.Now, Own: packet.cost.Frame})
	}
}
