package sim

import (
	"cmp"
	"context"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var gaps = map[hal.PacketKind]time.Duration{
	hal.SendText:        2500 * time.Millisecond,
	hal.RequestPosition: 11 * time.Second,
	hal.TraceRoute:      31 * time.Second,
}

// Name implements hal.Radio.
func (m *Mesh) Name() string { return "sim" }

// Run implements hal.Radio. Every node within reach reports its position
// at the start, and every relay its neighbours. The channel is always reported idle.
func (m *Mesh) Run(ctx context.Context, report func(hal.Event)) {
	connected := hal.Connected{Self: m.gateway.ID, Firmware: "simulated", Region: "US", Preset: "long_fast", HopLimit: hopLimit}
	for _, n := range m.nodes {
		connected.Nodes = append(connected.Nodes, hal.KnownNode{NodeInfo: n.info()})
	}
	report(connected)
	for _, e := range m.introductions() {
		report(e)
	}
	minutes := time.NewTicker(time.Minute)
	defer minutes.Stop()
	for {
		select {
		case <-minutes.C:
			report(hal.Load{})
		case e := <-m.events:
			report(e)
		case <-ctx.Done():
			return
		}
	}
}

func (n Node) info() hal.NodeInfo {
	return hal.NodeInfo{Node: n.ID, LongName: n.Name, Key: KeyOf(n.ID)}
}

func (m *Mesh) introductions() []hal.Event {
	m.mu.Lock()
	defer m.mu.Unlock()
	var positions, neighbors []hal.Event
	for _, n := range m.nodes {
		way, reachable := m.wayTo(n.ID, hopLimit)
		if fix, ok := n.fix(); ok && reachable {
			positions = append(positions, hal.Position{Header: m.header(way), Fix: fix})
		}
		if n.Relays && reachable {
			neighbors = append(neighbors, hal.Neighbors{Header: m.header(way), Heard: m.neighbors(n)})
		}
	}
	return append(positions, neighbors...)
}

// Wait implements hal.Radio.
func (m *Mesh) Wait(kind hal.PacketKind) time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	return max(0, time.Until(m.nextSend[kind]))
}

// Send implements hal.Radio.
func (m *Mesh) Send(_ context.Context, p hal.Packet) hal.Receipt {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case time.Now().Before(m.nextSend[p.Kind]):
		return hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.Busy, Detail: "sent too soon after the last"}
	case len(p.Text) > hal.MaxText:
		return hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.Refused, Detail: "the text is too long"}
	case len(p.Payload) > hal.MaxData:
		return hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.Refused, Detail: "the data is too long"}
	}
	m.nextSend[p.Kind] = time.Now().Add(gaps[p.Kind])
	switch p.Kind {
	case hal.SendText:
		m.carryText(p)
	case hal.SendData:
		m.carryData(p)
	default:
		m.carryRequest(p)
	}
	return hal.Receipt{Ref: p.Ref, Stage: hal.Sent}
}

func (m *Mesh) carryText(p hal.Packet) {
	receipt := func(stage hal.Stage) func() {
		return func() { m.report(hal.Receipt{Ref: p.Ref, Stage: stage}) }
	}
	if p.To == hal.Broadcast {
		m.after(hopTime, func() { m.deliver(p.To, p.Text) })
		m.after(2*hopTime, receipt(hal.Relayed))
		return
	}
	way, ok := m.wayTo(p.To, cmp.Or(p.HopLimit, hopLimit))
	if !ok {
		m.after(giveUp, func() {
			m.report(hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.NoAnswer, Detail: "nobody answered"})
		})
		return
	}
	if way.relays() > 0 {
		m.after(2*hopTime, receipt(hal.Relayed))
	}
	m.after(way.travel(), func() { m.deliver(p.To, p.Text) })
	m.after(2*way.travel(), receipt(hal.Delivered))
}

func (m *Mesh) carryRequest(p hal.Packet) {
	way, ok := m.wayTo(p.To, cmp.Or(p.HopLimit, hopLimit))
	if !ok {
		return
	}
	node := way.end()
	fix, hasFix := node.fix()
	var answer hal.Event
	switch {
	case hasFix && p.Kind == hal.RequestPosition:
		answer = hal.Position{Header: m.header(way), Fix: fix}
	case p.Kind == hal.RequestKey:
		answer = node.info()
	case p.Kind == hal.TraceRoute:
		answer = m.route(way)
	default:
		return
	}
	m.after(2*way.travel(), func() { m.report(answer) })
}
