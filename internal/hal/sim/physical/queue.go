package physical

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

const (
	queueSlots = 16
	// Contention windows are 2 to these powers, in slots.
	leastWindow, mostWindow = 3, 8
	// routersHeadStart is the slots for which other roles leave the air to routers.
	routersHeadStart = 2 * mostWindow
)

// A queued frame waits for the air.
type queued struct {
	frame
	priority  int
	relayed   bool
	notBefore time.Duration // set when a late router stands back
}

func (q *queued) precedes(other *queued) bool {
	if late := q.notBefore > 0; late != (other.notBefore > 0) {
		return !late
	}
	if q.priority != other.priority {
		return q.priority > other.priority
	}
	return q.relayed && !other.relayed
}

func (n *Node) dutySpent() bool {
	limit := lora.DutyCycle(n.mesh.config.Region)
	return limit < 1 && n.meter.own.share(n.mesh.now) > limit
}

// enqueue reports whether the frame was taken. In a full queue it takes the
// place of one with a lower priority.
func (n *Node) enqueue(q *queued) bool {
	if n.dutySpent() {
		n.mesh.Totals.DutyDrops++
		return false
	}
	if len(n.queue) == queueSlots {
		n.Overflows++
		if n.queue[queueSlots-1].priority >= q.priority {
			return false
		}
		n.queue = n.queue[:queueSlots-1]
	}
	place := slices.IndexFunc(n.queue, q.precedes)
	if place < 0 {
		place = len(n.queue)
	}
	n.queue = slices.Insert(n.queue, place, q)
	n.contend()
	return true
}

// waiting finds a packet's frame in the queue, or returns nil.
func (n *Node) waiting(p *packet) *queued {
	for _, q := range n.queue {
		if q.packet == p {
			return q
		}
	}
	return nil
}

// contend draws a wait for the head of the queue, unless one is running.
func (n *Node) contend() {
	if n.contending || n.sending || len(n.queue) == 0 {
		return
	}
	n.contending = true
	n.after(n.backoff(n.queue[0]), func() {
		n.contending = false
		if len(n.queue) == 0 {
			return
		}
		head := n.queue[0]
		if n.sensesCarrier() || head.notBefore > n.mesh.now {
			n.contend()
			return
		}
		n.queue = n.queue[1:]
		head.history[n.index].sent = true
		n.radiate(head.frame)
	})
}

func (n *Node) backoff(q *queued) time.Duration {
	m := n.mesh
	var slots int
	switch {
	case q.notBefore > m.now:
		return q.notBefore - m.now
	case !q.relayed:
		slots = m.random.IntN(1 << n.loadWindow())
	case n.Role == Router:
		slots = m.random.IntN(2 * signalWindow(q.snr))
	default:
		slots = routersHeadStart + m.random.IntN(1<<signalWindow(q.snr))
	}
	return time.Duration(slots) * m.slot
}

func contentionWindow(share float64) int {
	return leastWindow + int(max(0, min(1, share))*(mostWindow-leastWindow))
}

func (n *Node) loadWindow() int { return contentionWindow(n.meter.channel.share(n.mesh.now)) }

// signalWindow lets the node that heard a frame worst, and so is farthest, go first.
func signalWindow(snr float64) int { return contentionWindow((snr + 20) / 30) }
