package physical

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// Transmissions in all, of a packet that nobody is heard to take on.
const (
	senderTries = 3
	relayTries  = 2
)

// A retry is a frame that will be sent again unless it is relayed or answered.
type retry struct {
	queued
	left    int
	due     time.Duration
	settled bool
}

func (n *Node) expectAck(q queued, tries int) {
	r := &retry{queued: q, left: tries - 1}
	n.retries = append(n.retries, r)
	n.armRetry(r)
}

func (n *Node) armRetry(r *retry) {
	const processing, spareSlots = 4500 * time.Millisecond, 48
	m := n.mesh
	wait := 2*m.modem.Airtime(r.size()) + time.Duration(1<<n.loadWindow()+spareSlots)*m.slot + processing
	r.due = m.now + wait
	n.after(wait, func() { n.retryIfDue(r) })
}

func (n *Node) retryIfDue(r *retry) {
	switch {
	case r.settled:
	case r.due > n.mesh.now:
		n.after(r.due-n.mesh.now, func() { n.retryIfDue(r) })
	case r.left == 0:
		n.retries = without(n.retries, r)
		n.receipt(r.packet, hal.Receipt{Stage: hal.Failed, Failure: hal.NoAnswer, Detail: "nobody acknowledged it"})
	default:
		if r.left--; r.left == 0 { // the last try floods
			r.nextHop = nil
			delete(n.nextHops, r.to)
		}
		again := r.queued
		n.enqueue(&again)
		n.armRetry(r)
	}
}

// postponeRetries allows for time in which no ACK could have been heard.
func (n *Node) postponeRetries(airtime time.Duration, except *packet) {
	for _, r := range n.retries {
		if r.packet != except {
			r.due += airtime
		}
	}
}

// settle ends a packet's retries, and reports whether it had any.
func (n *Node) settle(p *packet) bool {
	for _, r := range n.retries {
		if r.packet == p {
			r.settled = true
			n.retries = without(n.retries, r)
			if p.from == n && p.history[n.index].sent {
				n.queue = without(n.queue, n.waiting(p))
			}
			return true
		}
	}
	return false
}

func (n *Node) acknowledge(f frame, hops int, wantAck bool) {
	n.originate(&packet{to: f.from, port: ackPort, bytes: lora.AckFrame, hopStart: hops, wantAck: wantAck, answers: f.packet}, ackPriority)
}

// hopsBack is the hop limit for an answer: what the question took, and two to spare.
func (n *Node) hopsBack(f frame) int {
	return max(f.hops(), min(f.hops()+2, n.mesh.config.HopLimit))
}
