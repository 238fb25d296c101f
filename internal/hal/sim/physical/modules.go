package physical

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// deliver acts on the first copy of a packet that is for this node or for all.
func (n *Node) deliver(f frame) {
	if f.forEveryone() {
		n.mesh.Totals.Reached++
	}
	switch {
	case f.asks:
		n.respond(f)
		return
	case f.to == nil || !f.wantAck:
	case f.answers == nil:
		n.acknowledge(f, n.hopsBack(f), true)
	case f.hops() == 0 || f.nextHop != nil: // no relay will be heard to take it on
		n.acknowledge(f, 0, false)
	}
	if f.port == textPort {
		n.mesh.countText(f, n)
	}
	if f.port == ackPort {
		n.receipt(f.answers, hal.Receipt{Stage: hal.Delivered})
	} else if n.Report != nil {
		n.Report(f.event())
	}
}

func (m *Mesh) countText(f frame, at *Node) {
	if f.to != nil {
		m.Totals.Texts++
		m.Totals.TextBytes += len(f.text)
	}
	if m.OnText != nil {
		m.OnText(f.from, at, f.ref)
	}
}

// event is a packet as the client sees it.
func (f frame) event() hal.Event {
	header := hal.Header{From: f.from.ID, ID: f.id, SNR: float32(math.Round(f.snr*4) / 4), RSSI: int32(f.rssi), Hops: new(f.hops())}
	switch f.port {
	case positionPort:
		return hal.Position{Header: header, Fix: *f.from.Fix}
	case nodeInfoPort:
		return f.from.Known().NodeInfo
	case telemetryPort:
		return hal.Battery{Header: header, Percent: 80}
	case dataPort:
		data := f.data
		data.Header = header
		return data
	case tracePort:
		return hal.Route{Header: header, Out: f.route, Back: f.trace}
	}
	text := hal.Text{Header: header, Body: f.text, Direct: f.to != nil}
	if text.Direct {
		text.Key = f.from.Key
	}
	return text
}

// respond answers a request for a position, a key or a route.
func (n *Node) respond(f frame) {
	answer := &packet{to: f.from, port: f.port, hopStart: n.hopsBack(f), wantAck: f.wantAck, answers: f.packet}
	switch {
	case f.port == tracePort:
		answer.bytes = traceFrame
		answer.route = f.trace
	case f.port == nodeInfoPort:
		answer.bytes = nodeInfoFrame
	case n.Fix == nil:
		n.acknowledge(f, answer.hopStart, false) // an error, which is the size of an ACK
		return
	case n.mesh.now < n.answerAfter:
		return
	default:
		n.answerAfter = n.mesh.now + 3*time.Minute
		answer.bytes = positionFrame
	}
	n.originate(answer, responsePriority)
}

// StartBackground has every node send what stock firmware sends unasked, and
// report its Load each minute.
func (m *Mesh) StartBackground() {
	for _, n := range m.Nodes {
		period := time.Duration(float64(time.Hour) * m.stretch())
		if n.Role == Router || n.Role == RouterLate {
			period = 12 * time.Hour
		}
		n.broadcastEvery(3*time.Hour, nodeInfoPort, nodeInfoFrame)
		n.broadcastEvery(period, telemetryPort, telemetryFrame)
		if n.Moving {
			period = 5 * time.Minute
		}
		if n.Fix != nil {
			n.broadcastEvery(period, positionPort, positionFrame)
		}
	}
	// A radio's minutes do not begin when a scenario's do.
	phase := rand.New(rand.NewPCG(m.config.Seed, 3)).Int64N(int64(time.Minute))
	m.Every(time.Minute-time.Duration(phase), time.Minute, func() {
		for _, n := range m.Nodes {
			if n.Report != nil && !n.down {
				n.Report(n.Load())
			}
		}
	})
}

// stretch is how much the firmware lengthens its periods on a large mesh. A node
// can count no more others than its table holds.
func (m *Mesh) stretch() float64 {
	const small, table = 40, 100
	perNode := float64(int(1)<<m.modem.Spreading) / (m.modem.Bandwidth * 100)
	return 1 + perNode*float64(max(0, min(len(m.Nodes), table)-small))
}

func (n *Node) broadcastEvery(period time.Duration, port port, bytes int) {
	const politeLoad, lookAgain = 0.25, 5 * time.Second
	m := n.mesh
	var try func()
	try = func() {
		if n.meter.channel.share(m.now) > politeLoad {
			m.After(lookAgain, try)
			return
		}
		n.originate(&packet{port: port, bytes: bytes, hopStart: m.config.HopLimit}, backgroundPriority)
		m.After(period, try)
	}
	m.After(time.Duration(m.random.Int64N(int64(period))), try)
}
