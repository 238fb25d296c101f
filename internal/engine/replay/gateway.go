package replay

import (
	"crypto/sha256"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A gateway is the real Step in virtual time, with a radio on which every packet
// leaves at once and arrives.
type gateway struct {
	policy  *policy.Policy
	state   dispatch.State
	observe func(event.Record)               // must not call the gateway, except for later
	sent    func(m *event.Message, part int) // likewise; may be nil

	now      event.Tick
	wall     time.Time
	nextSend event.Tick // when a message that is held back may go; 0 if there is none
	queued   []event.Input
	plugins  plugins

	// With awaitResults, a page stays in flight until result says how it went,
	// or else until just before its deadline.
	awaitResults bool
	flights      []flight
}

type flight struct {
	ref     hal.Ref
	to      hal.NodeID
	assumed event.Tick // when it is taken to have arrived
}

const radioName = "replay"

func (g *gateway) start(at event.Tick, wall time.Time) {
	g.now, g.wall = at, wall
	g.feed(event.Input{Start: &event.Start{Rehearsal: true, Radios: []string{radioName}}})
	g.feed(event.FromRadio(radioName, hal.Connected{}))
	g.plugins.start(g)
}

// feed applies an input now, and sends what it leads to.
func (g *gateway) feed(in event.Input) {
	g.step(in)
	for busy := true; busy; {
		busy = g.stepQueued() || g.sendOne() || g.plugins.runOne(g)
	}
}

func (g *gateway) stepQueued() bool {
	if len(g.queued) == 0 {
		return false
	}
	in := g.queued[0]
	g.queued = g.queued[1:]
	g.step(in)
	return true
}

// later has an input applied as soon as the present step is over.
func (g *gateway) later(in event.Input) { g.queued = append(g.queued, in) }

func (g *gateway) step(in event.Input) {
	in.At, in.Time = g.now, g.wall
	for _, record := range dispatch.Step(&g.state, g.policy, in) {
		if call, ok := record.(event.PluginCall); ok {
			g.plugins.note(g, call)
		}
		g.observe(record)
	}
}

func (g *gateway) sendOne() bool {
	g.nextSend = 0
	if g.state.Idle() {
		return false
	}
	sendable := func(yield func(*event.Message) bool) {
		for m := range g.state.Outbox() {
			if g.state.RadioFor(m) != "" && !yield(m) {
				return
			}
		}
	}
	turn, wait := airtime.Next(sendable, g.now, func(hal.PacketKind) time.Duration { return 0 })
	if turn.Message == nil {
		if wait != airtime.Never {
			g.nextSend = g.now.Add(wait)
		}
		return false
	}
	m := turn.Message
	g.step(event.Input{Sending: &event.Sending{Message: m.ID, Part: turn.Part}})
	if g.sent != nil {
		g.sent(m, turn.Part)
	}
	receipt := hal.Receipt{Ref: event.Ref(m.ID, turn.Part, m.Parts[turn.Part].Tries), Stage: hal.Delivered}
	if g.awaitResults && m.Purpose == event.ForPage && m.For.IsNode() {
		g.flights = append(g.flights, flight{receipt.Ref, m.For, g.now.Add(g.policy.Delivery.Deadline - time.Millisecond)})
	} else {
		g.step(event.Input{Receipt: &receipt})
	}
	return true
}

// result lands every page that is on its way to a node, as one did in the log.
func (g *gateway) result(to hal.NodeID, receipt hal.Receipt) {
	landing := slices.DeleteFunc(slices.Clone(g.flights), func(f flight) bool { return f.to != to })
	g.flights = slices.DeleteFunc(g.flights, func(f flight) bool { return f.to == to })
	for _, f := range landing {
		receipt.Ref = f.ref
		g.feed(event.Input{Receipt: &receipt})
	}
}

// advance lets time pass, with the timers and sends that fall within it.
func (g *gateway) advance(to event.Tick) {
	for {
		next, in := g.nextEvent()
		if next > to {
			break
		}
		if g.moveTo(next); in.Receipt != nil {
			g.flights = g.flights[1:]
		}
		g.feed(in)
	}
	g.moveTo(to)
}

func (g *gateway) nextEvent() (at event.Tick, in event.Input) {
	at, armed := g.state.NextTimer()
	if !armed {
		at = event.Tick(airtime.Never)
	}
	if g.nextSend != 0 {
		at = min(at, g.nextSend)
	}
	if len(g.flights) > 0 && g.flights[0].assumed <= at {
		return g.flights[0].assumed, event.Input{Receipt: &hal.Receipt{Ref: g.flights[0].ref, Stage: hal.Delivered}}
	}
	return at, in
}

func (g *gateway) moveTo(at event.Tick) {
	if at > g.now {
		g.now, g.wall = at, g.wall.Add(at.Sub(g.now))
	}
}

// signed gives a direct text the key that its sender is trusted with.
func (g *gateway) signed(text hal.Text) hal.Text {
	if r := g.policy.ResponderAt(text.From); r != nil && text.Direct {
		if text.Key = r.Key; r.Key.IsZero() {
			text.Key = sha256.Sum256([]byte(text.From.String()))
		}
	}
	return text
}

// incidentOf returns a caller's open incident, or nil.
func (g *gateway) incidentOf(caller hal.NodeID) *dispatch.Incident {
	if node := g.state.Node(caller); node != nil {
		return g.state.Incident(node.Incident)
	}
	return nil
}
