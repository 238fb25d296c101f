package meshtastic

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxFlights packets are remembered: over 40 minutes of texts at full pace.
const maxFlights = 1024

// A flight is one packet that was offered to the node.
type flight struct {
	ref    hal.Ref
	kind   hal.PacketKind // RestoreKey for any order to our own node
	from   hal.NodeID
	to     hal.NodeID
	pinned bool // to a key that the caller holds

	answered atomic.Bool
	first    chan hal.Receipt // what Send returns; has room for it

	// refused belongs to the session. A node can refuse a packet twice, in a
	// queue status and a routing packet, which must not cause two retries.
	refused bool
}

func newFlight(p hal.Packet, from uint32) *flight {
	return &flight{
		ref:    p.Ref,
		kind:   p.Kind,
		from:   hal.NodeID(from),
		to:     p.To,
		pinned: isPinned(p),
		first:  make(chan hal.Receipt, 1),
	}
}

// answer offers r as what Send returns, and reports whether it was the first.
func (f *flight) answer(r hal.Receipt) bool {
	if !f.answered.CompareAndSwap(false, true) {
		return false
	}
	f.first <- r
	return true
}

func (f *flight) reached(stage hal.Stage) hal.Receipt {
	return hal.Receipt{Ref: f.ref, Stage: stage}
}

// flights finds the latest packets by their id.
type flights struct {
	mu   sync.Mutex
	byID map[uint32]*flight
	ring [maxFlights]uint32 // their ids, with the oldest at next
	next int
}

// add returns a new packet id for f. The node silently ignores one that it has seen lately.
func (fs *flights) add(f *flight) uint32 {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if fs.byID == nil {
		fs.byID = make(map[uint32]*flight)
	}
	id := rand.Uint32()
	for id == 0 || fs.byID[id] != nil {
		id = rand.Uint32()
	}
	delete(fs.byID, fs.ring[fs.next])
	fs.byID[id] = f
	fs.ring[fs.next] = id
	fs.next = (fs.next + 1) % maxFlights
	return id
}

// find returns nil for a packet that is not ours, or long forgotten.
func (fs *flights) find(id uint32) *flight {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return fs.byID[id]
}
