// Package fakenode is a Meshtastic node for tests. It speaks the client protocol
// over loopback TCP, a pty or a pipe, and is as unforgiving as firmware 2.7:
// what a real node would drop, it drops, and lists in [Node.Violations].
//
// There is no mesh behind it, unless [Link] joins it to others. The test plays the other nodes:
//
//	node := fakenode.New(fakenode.Peer{ID: engine, Name: "Engine 22"})
//	defer node.Close()
//	address, err := node.ListenTCP() // give this to the program under test
//	node.Direct(resident, "!fire barn")
//	page, err := node.NextText(ctx)
//
// It shares only the schema with the client, so that they share few mistakes.
// All methods are safe for concurrent use.
package fakenode

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// ID is the node number of a fake node that New makes.
const ID hal.NodeID = 0x70c51001

// Secret stands for the node's private key, channel key and passwords in the
// handshake, and is in its log text. It must never be seen anywhere else.
const Secret = "fakenode-secret-0123456789abcdef"

// A Node is one fake radio. It serves one client at a time.
type Node struct {
	id hal.NodeID

	mu      sync.Mutex
	changed *sync.Cond // on any change to what mu guards
	closed  bool
	closers []io.Closer
	done    chan struct{}
	workers sync.WaitGroup

	lora     *meshpb.LoRaConfig
	channels []Channel
	gaps     map[meshpb.Port]time.Duration
	lastSent map[meshpb.Port]time.Time
	peers    map[hal.NodeID]Peer    // the world
	table    map[hal.NodeID]Contact // what the node knows of it

	client *client      // nil if there is none
	queue  []*Injection // packets waiting for the client
	lastID uint32

	texts      []SentText
	textsTaken int // by NextText
	datas      []SentData
	datasTaken int // by NextData
	deaf       bool
	stats      Stats
	violations []string
}

// New returns a node on the US LongFast preset and a private channel, which knows
// the given peers. It serves nobody until ListenTCP, OpenPTY or Pipe is called.
func New(peers ...Peer) *Node { return NewAs(ID, peers...) }

// NewAs is New for a node with another number, as [Link] needs.
func NewAs(id hal.NodeID, peers ...Peer) *Node {
	n := &Node{
		id:       id,
		done:     make(chan struct{}),
		lora:     &meshpb.LoRaConfig{UsePreset: true, Region: meshpb.LoRaConfig_US, HopLimit: 3, TxEnabled: true},
		channels: []Channel{{Name: "Township", Key: []byte(Secret), Bits: 32}},
		gaps:     map[meshpb.Port]time.Duration{meshpb.Port_TEXT: textGap, meshpb.Port_POSITION: positionGap, meshpb.Port_TRACEROUTE: traceGap},
		lastSent: make(map[meshpb.Port]time.Time),
		peers:    make(map[hal.NodeID]Peer),
		table:    make(map[hal.NodeID]Contact),
		lastID:   firstPacketID,
	}
	n.changed = sync.NewCond(&n.mu)
	for _, peer := range peers {
		n.SetPeer(peer)
	}
	n.workers.Go(n.keepTime)
	return n
}

// Close stops serving and waits for the node's goroutines.
func (n *Node) Close() {
	n.change(func() {
		if n.closed {
			return
		}
		n.closed = true
		close(n.done)
		n.hangUp()
		for _, closer := range n.closers {
			closer.Close()
		}
	})
	n.workers.Wait()
}

// SetTextGap replaces the 2 s that must pass between texts. 0 lifts the limit.
func (n *Node) SetTextGap(gap time.Duration) {
	n.change(func() { n.gaps[meshpb.Port_TEXT] = gap })
}

// SetLoRa replaces the modem settings, which must not be modified afterwards.
func (n *Node) SetLoRa(lora *meshpb.LoRaConfig) {
	n.change(func() { n.lora = lora })
}

// Violations lists what the client did that a real node would have punished.
func (n *Node) Violations() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.violations)
}

func (n *Node) violate(format string, args ...any) {
	n.violations = append(n.violations, fmt.Sprintf(format, args...))
}

func (n *Node) change(edit func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	edit()
	n.changed.Broadcast()
}

// await calls ready, with the lock held, until it returns true or ctx ends.
func (n *Node) await(ctx context.Context, ready func() bool) error {
	defer context.AfterFunc(ctx, func() { n.change(func() {}) })()
	n.mu.Lock()
	defer n.mu.Unlock()
	for !ready() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if n.closed {
			return io.ErrClosedPipe
		}
		n.changed.Wait()
	}
	return nil
}
