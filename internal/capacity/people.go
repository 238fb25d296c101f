package capacity

import (
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// callRef tells a resident's call from their other texts.
const callRef hal.Ref = 1

// An acceptance is a responder's wish to take a call.
type acceptance struct {
	by        *physical.Node
	number    int
	delivered moment
}

// about draws how long a person takes.
func (w *world) about(usual time.Duration) time.Duration {
	return time.Duration((0.5 + w.random.Float64()) * float64(usual))
}

// say sends a text from a handheld, as soon as its rate limit allows.
func (w *world) say(from *physical.Node, p hal.Packet) {
	if wait := from.Wait(hal.SendText); wait > 0 {
		w.After(wait, func() { w.say(from, p) })
		return
	}
	p.Kind = hal.SendText
	from.Send(p)
}

// insist sends a text to the gateway until it has its effect or the sender gives
// up, and then calls done.
func (w *world) insist(from *physical.Node, p hal.Packet, effect *moment, done func()) {
	p.To = w.gateway.ID
	left := w.scenario.People.Sends
	var try func()
	try = func() {
		if effect.done || left == 0 {
			done()
			return
		}
		left--
		w.say(from, p)
		w.After(w.about(w.scenario.People.ResendAfter), try)
	}
	try()
}

func (w *world) callForHelp(c *call) {
	c.sent.mark(w.Now())
	w.insist(c.from, hal.Packet{Ref: callRef, Text: c.text}, &c.answered, func() {})
}

func (w *world) ask(from *physical.Node, text string) {
	r := &request{from: from}
	r.sent.mark(w.Now())
	w.requests = append(w.requests, r)
	w.asking = append(w.asking, r)
	w.insist(from, hal.Packet{Text: text}, &r.replied, func() {
		w.asking = slices.DeleteFunc(w.asking, func(other *request) bool { return other == r })
	})
}

// read is what a person does with a text from the gateway.
func (w *world) read(at *physical.Node, text *cargo) {
	for _, p := range text.pages {
		p.call.paged.mark(w.Now())
		w.accept(at, p)
	}
	for _, r := range w.asking {
		if text.replies && r.from == at {
			r.replied.mark(w.Now())
		}
	}
	c := w.callOf[at.ID]
	if c == nil || !text.answers {
		return
	}
	c.answered.mark(w.Now())
	if text.accepted {
		c.told.mark(w.Now())
	}
	if text.asks {
		answer := hal.Packet{To: w.gateway.ID, Text: "two of us, by the front door"}
		w.After(w.about(w.scenario.People.AnswerAfter), func() { w.say(at, answer) })
	}
}

// accept answers a page, unless the responder is at it already.
func (w *world) accept(by *physical.Node, p page) {
	atIt := func(a *acceptance) bool { return a.by == by && a.number == p.number }
	if p.number == 0 || slices.ContainsFunc(w.pending, atIt) {
		return
	}
	a := &acceptance{by: by, number: p.number}
	w.pending = append(w.pending, a)
	w.lastRef++
	ack := hal.Packet{Ref: w.lastRef, Text: fmt.Sprintf("!ack %d", p.number)}
	w.accepts[ack.Ref] = a
	w.After(w.about(w.scenario.People.AcceptAfter), func() {
		p.call.accepted.mark(w.Now())
		w.insist(by, ack, &a.delivered, func() { w.pending = slices.DeleteFunc(w.pending, atIt) })
	})
}

// responderHears is the tick that a responder's app shows beside a delivered text.
func (w *world) responderHears(e hal.Event) {
	if r, ok := e.(hal.Receipt); ok && r.Stage == hal.Delivered && w.accepts[r.Ref] != nil {
		w.accepts[r.Ref].delivered.mark(w.Now())
	}
}
