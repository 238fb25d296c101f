package physical

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// originate gives a packet of the node's own an id and queues it.
func (n *Node) originate(p *packet, priority int) bool {
	m := n.mesh
	m.lastPacket++
	p.id = m.lastPacket
	p.from = n
	p.history = make([]history, len(m.Nodes))
	p.history[n.index].seen = true
	q := queued{frame: frame{packet: p, hopsLeft: p.hopStart, nextHop: n.nextHops[p.to]}, priority: priority}
	if n.down || !n.enqueue(&q) {
		return false
	}
	if p.forEveryone() {
		m.Totals.Broadcasts++
	}
	if p.wantAck {
		n.expectAck(q, senderTries)
	} else if q.nextHop != nil && q.hopsLeft > 0 {
		n.expectAck(q, relayTries)
	}
	return true
}

// receive routes a frame that was decoded.
func (n *Node) receive(f frame) {
	h := &f.history[n.index]
	if !slices.Contains(h.relayers, f.relay) {
		h.relayers = append(h.relayers, f.relay)
	}
	if h.seen {
		n.duplicate(f, h)
		return
	}
	h.seen = true
	h.directed = f.nextHop != nil && f.nextHop != n
	if f.port == tracePort {
		snr := float32(f.snr)
		f.trace = append(slices.Clone(f.trace), hal.Hop{Node: n.ID, SNR: &snr})
	}
	if f.answers != nil {
		n.overhearAnswer(f)
	}
	n.forward(f)
	if f.to == n || f.to == nil {
		n.deliver(f)
	}
}

func (n *Node) forward(f frame) {
	if f.to == n || f.hopsLeft == 0 || n.Role == ClientMute || (f.nextHop != nil && f.nextHop != n) {
		return
	}
	directed := f.nextHop == n
	f.hopsLeft--
	if f.nextHop = n.nextHops[f.to]; !directed || f.nextHop == f.relay {
		f.nextHop = nil
	}
	q := queued{frame: f, priority: f.relayPriority(), relayed: true}
	if n.enqueue(&q) && f.nextHop != nil && (f.hopsLeft > 0 || f.wantAck) {
		n.expectAck(q, relayTries)
	}
}

func (n *Node) duplicate(f frame, h *history) {
	waiting := n.waiting(f.packet)
	switch {
	case f.from == n:
		if n.settle(f.packet) {
			n.receipt(f.packet, hal.Receipt{Stage: hal.Relayed})
		}
	case f.to == n:
		if f.hops() == 0 && f.wantAck {
			n.acknowledge(f, 0, false)
		}
	case waiting == nil:
		n.settle(f.packet)
		fellBack := h.directed && f.nextHop == nil && !h.sent
		if f.hops() == 0 || fellBack {
			h.directed = h.directed && f.nextHop != nil
			n.forward(f)
		}
	case f.hopsLeft-1 > waiting.hopsLeft:
		waiting.hopsLeft = f.hopsLeft - 1
	case f.hops() > 0:
		n.standBack(waiting)
	}
}

// standBack is what a waiting relay does on hearing another node do its job.
func (n *Node) standBack(q *queued) {
	switch {
	case n.Role == Client:
		n.settle(q.packet)
		n.queue = without(n.queue, q)
	case n.Role == RouterLate && q.notBefore == 0:
		n.queue = without(n.queue, q)
		q.notBefore = n.mesh.now + time.Duration(routersHeadStart+1<<signalWindow(q.snr))*n.mesh.slot
		n.enqueue(q)
	}
}

// overhearAnswer drops a packet that has been answered, and learns the way to
// its recipient from a neighbour that carried both it and the answer.
func (n *Node) overhearAnswer(f frame) {
	asked := f.answers
	h := asked.history[n.index]
	direct := f.hops() == 0 && (asked.from == n || len(h.relayers) <= 1)
	if h.sent && (direct || slices.Contains(h.relayers, f.relay)) {
		n.nextHops[f.from] = f.relay
	}
	n.settle(asked)
	n.queue = without(n.queue, n.waiting(asked))
}
