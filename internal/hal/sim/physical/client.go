package physical

import (
	"cmp"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// A gap is the least time between two packets of a kind: what the firmware
// insists on, and what Tocsin's client leaves to be safe.
type gap struct{ firmware, client time.Duration }

var gaps = map[hal.PacketKind]gap{
	hal.SendText:        {2 * time.Second, 2500 * time.Millisecond},
	hal.RequestPosition: {10 * time.Second, 11 * time.Second},
	hal.TraceRoute:      {30 * time.Second, 31 * time.Second},
}

var requestPorts = map[hal.PacketKind]port{
	hal.RequestPosition: positionPort,
	hal.RequestKey:      nodeInfoPort,
	hal.TraceRoute:      tracePort,
}

// Wait is how long Tocsin's client would hold back a packet of this kind.
func (n *Node) Wait(kind hal.PacketKind) time.Duration {
	last, used := n.lastTaken[kind]
	if !used {
		return 0
	}
	return max(0, last+gaps[kind].client-n.mesh.now)
}

// Send is hal.Radio's Send. Later receipts go to Report.
func (n *Node) Send(p hal.Packet) hal.Receipt { return n.take(p, true) }

// SendOnce sends a text that asks for no ACK, and so is never repeated.
func (n *Node) SendOnce(p hal.Packet) hal.Receipt { return n.take(p, false) }

func (n *Node) take(p hal.Packet, wantAck bool) hal.Receipt {
	failed := func(failure hal.Failure, detail string) hal.Receipt {
		return hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: failure, Detail: detail}
	}
	sent := hal.Receipt{Ref: p.Ref, Stage: hal.Sent}
	last, used := n.lastTaken[p.Kind]
	switch {
	case n.down:
		return failed(hal.Busy, "the radio has no power")
	case p.Kind == hal.RestoreKey:
		return sent
	case used && n.mesh.now-last < gaps[p.Kind].firmware:
		return failed(hal.Busy, "the radio's rate limit")
	}
	n.lastTaken[p.Kind] = n.mesh.now
	out, priority := n.packetFor(p, wantAck)
	switch {
	case out.to == nil && p.To != hal.Broadcast:
		return failed(hal.NoKey, "no such node")
	case out.bytes > lora.MaxFrame:
		return failed(hal.Refused, "too large")
	case n.originate(out, priority):
		return sent
	case n.dutySpent():
		return failed(hal.Refused, "the duty cycle is spent")
	}
	return failed(hal.Busy, "the radio's queue is full")
}

func (n *Node) packetFor(p hal.Packet, wantAck bool) (out *packet, priority int) {
	out = &packet{to: n.mesh.byID[p.To], hopStart: cmp.Or(p.HopLimit, n.mesh.config.HopLimit), ref: p.Ref}
	if port, isRequest := requestPorts[p.Kind]; isRequest {
		out.port = port
		out.asks = true
		out.wantAck = port == tracePort
		if out.bytes = requestFrame; port == nodeInfoPort {
			out.bytes = nodeInfoFrame
		}
		return out, reliablePriority
	}
	if p.Kind == hal.SendData {
		out.port = dataPort
		out.data = hal.Data{Port: p.Port, Payload: p.Payload, Direct: out.to != nil}
		out.bytes = lora.DataFrame(len(p.Payload), out.to != nil)
		if p.Unrelayed {
			out.hopStart = 0
		}
		if p.Urgent {
			return out, alertPriority
		}
		return out, defaultPriority
	}
	out.text = p.Text
	out.bytes = lora.TextFrame(len(p.Text), out.to != nil)
	out.wantAck = wantAck
	out.receipts = wantAck
	switch {
	case p.Foremost:
		return out, maxPriority
	case p.Urgent:
		return out, alertPriority
	}
	return out, textPriority
}

func (n *Node) receipt(p *packet, r hal.Receipt) {
	if p.from == n && p.receipts {
		r.Ref = p.ref
		n.report(r)
	}
}
