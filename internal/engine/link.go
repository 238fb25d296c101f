package engine

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A link is a radio with the two goroutines that keep the loop from ever
// waiting on it.
type link struct {
	radio   hal.Radio
	packets chan hal.Packet
	busy    bool // a packet has been handed over and not yet answered for
}

// An arrival is an input on its way to the loop.
type arrival struct {
	input event.Input
	data  *hal.Data // a packet on a private port, which is yet to be read into the input
	frees *link     // set when it is the answer to a Send
}

func (g *Gateway) startLinks(ctx context.Context, workers *sync.WaitGroup, inputs chan<- arrival) []*link {
	var links []*link
	for _, radio := range append(slices.Clone(g.config.Radios), cmp.Or[hal.Radio](g.config.LAN, noLAN{})) {
		l := &link{radio: radio, packets: make(chan hal.Packet, 1)}
		links = append(links, l)
		workers.Go(func() {
			radio.Run(ctx, func(e hal.Event) {
				if data, ok := e.(hal.Data); ok {
					inputs <- arrival{input: event.Input{Radio: radio.Name()}, data: &data}
				} else if _, down := e.(hal.Disconnected); !down || ctx.Err() == nil {
					inputs <- arrival{input: event.FromRadio(radio.Name(), e)}
				}
			})
		})
		workers.Go(func() { l.send(ctx, inputs) })
	}
	return links
}

// noLAN stands in for a local network that is not there.
type noLAN struct{}

func (noLAN) Name() string                         { return event.LANRadio }
func (noLAN) Run(context.Context, func(hal.Event)) {}
func (noLAN) Wait(hal.PacketKind) time.Duration    { return 0 }

func (noLAN) Send(_ context.Context, p hal.Packet) hal.Receipt {
	return hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.NoAnswer, Detail: "there is no local network"}
}

func (l *link) send(ctx context.Context, inputs chan<- arrival) {
	for {
		select {
		case packet := <-l.packets:
			receipt := l.radio.Send(ctx, packet)
			inputs <- arrival{input: event.FromRadio(l.radio.Name(), receipt), frees: l}
		case <-ctx.Done():
			return
		}
	}
}

func (g *Gateway) take(a arrival) {
	if a.data != nil {
		g.takeData(a.input.Radio, a.data)
		return
	}
	if a.frees != nil {
		a.frees.busy = false
	}
	g.step(a.input)
	if c := a.input.Connected; c != nil {
		g.config.Log.Info("radio connected", "radio", a.input.Radio, "node", c.Self, "firmware", c.Firmware, "region", c.Region, "preset", c.Preset)
		g.takeSpool()
	}
}

// transmit gives a free radio its next packet, or says how long until there may
// be one.
func (g *Gateway) transmit(l *link, inputsWaiting bool) time.Duration {
	if l.busy {
		return airtime.Never
	}
	name := l.radio.Name()
	turn, wait := g.state.Next(g.policy, dispatch.Offer{Radio: name, Now: g.clock.now(), Wait: l.radio.Wait, InputsWaiting: inputsWaiting})
	if turn.Message == nil {
		return wait
	}
	// The message is on the disk already. That it was handed over is saved with
	// the radio's answer; a power cut in between sends it twice.
	l.busy = true
	g.step(event.Input{Radio: name, Sending: &event.Sending{Message: turn.Message.ID, Part: turn.Part}})
	l.packets <- g.packet(turn.Message, turn.Part)
	return airtime.Never
}
