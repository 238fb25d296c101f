package fakenode

import (
	"context"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A SentText is a text from the client that the node put on the air.
type SentText struct {
	To      hal.NodeID // hal.Broadcast for a channel
	Channel uint8
	Body    string
	ID      uint32
	Urgent  bool
	Key     hal.Key   // that the client pinned, if any
	At      time.Time // when its frame was read
}

// Stats counts what the client has done, other than send texts.
type Stats struct {
	Handshakes       int
	Heartbeats       int
	Goodbyes         int
	PositionRequests int
	KeyRequests      int
	Traceroutes      int
	FlashWrites      int // contacts added and favourites changed
}

// NextText waits for the oldest sent text that it has not returned before.
func (n *Node) NextText(ctx context.Context) (SentText, error) {
	var text SentText
	err := n.await(ctx, func() bool {
		if n.textsTaken == len(n.texts) {
			return false
		}
		text = n.texts[n.textsTaken]
		n.textsTaken++
		return true
	})
	return text, err
}

// Texts returns every text sent so far, oldest first.
func (n *Node) Texts() []SentText {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.texts)
}

// Stats returns the counts so far.
func (n *Node) Stats() Stats {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.stats
}

// AwaitHandshakes waits until the node has written count whole handshakes since
// it was made. Counting tells a restarted client from the one that was killed,
// which on a pty nothing else does.
func (n *Node) AwaitHandshakes(ctx context.Context, count int) error {
	return n.await(ctx, func() bool { return n.stats.Handshakes >= count })
}
