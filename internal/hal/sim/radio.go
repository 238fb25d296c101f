package sim

import (
	"context"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var gaps = map[hal.PacketKind]time.Duration{
	hal.SendText:        2500 * time.Millisecond,
	hal.RequestPosition: 11 * time.Second,
}

// Name implements hal.Radio.
func (m *Mesh) Name() string { return "sim" }

// Run implements hal.Radio. Every node within reach reports its position at the start.
func (m *Mesh) Run(ctx context.Context, report func(hal.Event)) {
	connected := hal.Connected{Self: m.gateway.ID, Firmware: "simulated", Region: "US", Preset: "long_fast", HopLimit: hopLimit}
	for _, n := range m.nodes {
		connected.Nodes = append(connected.Nodes, hal.KnownNode{NodeInfo: n.info()})
	}
	report(connected)
	for _, position := range m.positions() {
		report(position)
	}
	for {
		select {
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

func (m *Mesh) positions() []hal.Position {
	m.mu.Lock()
	defer m.mu.Unlock()
	var positions []hal.Position
	for _, n := range m.nodes {
		_, relays, reachable := m.path(n.ID)
		if fix, ok := n.fix(); ok && reachable {
			positions = append(positions, hal.Position{Header: m.header(n, relays), Fix: fix})
		}
	}
	return positions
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
	}
	m.nextSend[p.Kind] = time.Now().Add(gaps[p.Kind])
	if p.Kind == hal.SendText {
		m.carryText(p)
	} else {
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
	_, relays, ok := m.path(p.To)
	if !ok {
		m.after(giveUp, func() {
			m.report(hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.NoAnswer, Detail: "nobody answered"})
		})
		return
	}
	if relays > 0 {
		m.after(2*hopTime, receipt(hal.Relayed))
	}
	m.after(travel(relays), func() { m.deliver(p.To, p.Text) })
	m.after(2*travel(relays), receipt(hal.Delivered))
}

func (m *Mesh) carryRequest(p hal.Packet) {
	node, relays, ok := m.path(p.To)
	fix, hasFix := node.fix()
	var answer hal.Event
	switch {
	case ok && hasFix && p.Kind == hal.RequestPosition:
		answer = hal.Position{Header: m.header(node, relays), Fix: fix}
	case ok && p.Kind == hal.RequestKey:
		answer = node.info()
	default:
		return
	}
	m.after(2*travel(relays), func() { m.report(answer) })
}
