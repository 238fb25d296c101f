package capacity

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/door"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const radioName = "sim"

// epoch is the wall clock at the start of every run, for shifts and conditions.
var epoch = time.Date(2026, time.June, 3, 17, 0, 0, 0, time.UTC)

// A gateway is the real dispatch.Step and scheduler, on the world's first node.
type gateway struct {
	*world
	state  *dispatch.State
	alarm  int // counts the wake-ups booked; only the last is heeded
	cargos map[event.MessageID]*cargo

	door     *door.Door
	receiver *transfer.Receiver
	disk     disk
	stopped  bool
	behind   time.Duration // gateway time stands still while it is stopped
}

func installTocsin(w *world) *gateway {
	g := &gateway{world: w, cargos: map[event.MessageID]*cargo{}, disk: disk{rows: map[string][]byte{}}}
	g.boot()
	w.gateway.Report = g.hear
	for _, r := range w.scenario.Restarts {
		w.After(r.At, g.stop)
		w.After(r.At+r.For, func() {
			g.boot()
			w.gateway.Greet()
		})
	}
	return g
}

func (g *gateway) hear(e hal.Event) {
	if g.stopped {
		return
	}
	if data, ok := e.(hal.Data); ok {
		g.takeData(data)
	} else {
		g.step(event.FromRadio(radioName, e))
	}
	g.wakeAfter(0) // not from within the firmware's own work
}

func (g *gateway) tick() event.Tick { return event.Tick(g.Now() - g.behind) }

func (g *gateway) step(in event.Input) []event.Record {
	in.At, in.Time = g.tick(), epoch.Add(g.Now())
	return dispatch.Step(g.state, g.policy, in)
}

func (g *gateway) wakeAfter(wait time.Duration) {
	g.alarm++
	alarm := g.alarm
	g.After(wait, func() {
		if alarm == g.alarm {
			g.turn()
		}
	})
}

// turn fires the timers that are due, sends what may go, and sleeps.
func (g *gateway) turn() {
	now := g.tick()
	if due, armed := g.state.NextTimer(); armed && due <= now {
		g.step(event.Input{})
	}
	g.failLAN()
	turn, wait := g.state.Next(g.policy, dispatch.Offer{Radio: radioName, Now: now, Wait: g.gateway.Wait})
	if turn.Message != nil {
		g.send(turn)
		wait = 0
	}
	if due, armed := g.state.NextTimer(); armed {
		wait = min(wait, due.Sub(now))
	}
	if wait != airtime.Never {
		g.wakeAfter(max(wait, time.Millisecond))
	}
}

func (g *gateway) send(turn airtime.Turn) {
	records := g.step(event.Input{Radio: radioName, Sending: &event.Sending{Message: turn.Message.ID, Part: turn.Part}})
	packet := g.door.Seal(g.state, g.state.Packet(g.policy, turn.Message, turn.Part), turn.Message)
	receipt := g.gateway.Send(packet)
	if packet.Kind == hal.SendText && receipt.Stage == hal.Sent {
		g.ship(g.cargoOf(turn.Message, records), packet.Ref, turn.Part)
	}
	g.step(event.FromRadio(radioName, receipt))
}

// failLAN fails what is bound for the local network, as a gateway without one does.
func (g *gateway) failLAN() {
	offer := dispatch.Offer{Radio: event.LANRadio, Now: g.tick(), Wait: func(hal.PacketKind) time.Duration { return 0 }}
	for turn, _ := g.state.Next(g.policy, offer); turn.Message != nil; turn, _ = g.state.Next(g.policy, offer) {
		g.step(event.Input{Radio: offer.Radio, Sending: &event.Sending{Message: turn.Message.ID, Part: turn.Part}})
		ref := g.state.Packet(g.policy, turn.Message, turn.Part).Ref
		g.step(event.FromRadio(offer.Radio, hal.Receipt{Ref: ref, Stage: hal.Failed, Failure: hal.NoAnswer, Detail: "there is no local network"}))
	}
}

// cargoOf works out what a packet means from the records of its sending: one for
// each message that it carries. Only the parts of a long message share a cargo.
func (g *gateway) cargoOf(m *event.Message, records []event.Record) *cargo {
	if c := g.cargos[m.ID]; c != nil {
		return c
	}
	c := &cargo{to: m.For, parts: len(m.Parts)}
	if c.parts > 1 {
		g.cargos[m.ID] = c
	}
	for _, record := range records {
		if sent, ok := record.(event.Transmitted); ok {
			g.add(c, sent.Purpose, sent.Incident)
		}
	}
	return c
}

func (g *gateway) add(c *cargo, purpose event.Purpose, number int) {
	inc := g.state.Recent(number)
	switch {
	case purpose == event.ForReply:
		c.replies = true
	case purpose == event.ForMenu:
		c.answers, c.asks = true, true
	case purpose == event.ForPage && g.reportOf[number] != nil:
		c.pages = append(c.pages, page{&g.reportOf[number].call, number})
	case inc == nil || g.callOf[inc.Caller] == nil:
	case purpose == event.ForPage:
		c.pages = append(c.pages, page{g.callOf[inc.Caller], number})
	case purpose.ToResident():
		c.answers = true
		c.asks = c.asks || (purpose == event.ForQuestion && inc.Triage != nil)
		c.accepted = c.accepted || (purpose == event.ForStatus && !inc.Waiting())
	}
}
