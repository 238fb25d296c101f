// Package meshtastic is a [hal.Radio] that drives a stock Meshtastic node over
// a serial port or TCP.
//
// It keeps the link up and tells the truth about each packet. It does not queue,
// retry or de-duplicate: those decisions must survive a power cut, so they are
// the caller's. It never logs a frame or the node's own log text, because the
// handshake carries the node's private key and passwords.
package meshtastic

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// readAhead is how many events may wait for a slow report. The answer that Send
// waits for shares the stream with them, so reading must not stop at the first.
const readAhead = 4096

// A Client is the link to one node. Make one with New.
type Client struct {
	name string
	log  *slog.Logger
	find func() ([]endpoint, error) // where the node may be, asked anew for each attempt

	link atomic.Pointer[link] // nil unless a handshake has finished

	// These outlive a connection, as the node's timers and retries do.
	pacer    pacer
	flights  flights
	contacts contacts
}

var _ hal.Radio = (*Client)(nil)

// New returns a client for the node at address, without connecting yet. The
// address is auto, serial:///dev/NAME, /dev/NAME or tcp://HOST[:PORT], with
// options such as ?text_gap=5s&dtr=off. A nil log discards.
func New(address string, log *slog.Logger) (*Client, error) {
	addr, err := parseAddress(address)
	if err != nil {
		return nil, err
	}
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return &Client{
		name:  addr.String(),
		log:   log.With("radio", addr.String()),
		find:  addr.endpoints,
		pacer: pacer{textGap: addr.textGap},
	}, nil
}

// Name is the address without its options.
func (c *Client) Name() string { return c.name }

// Run keeps the link up until ctx ends. It returns once every packet that was
// read has been reported. Calls must not overlap.
func (c *Client) Run(ctx context.Context, report func(hal.Event)) {
	events := make(chan hal.Event, readAhead)
	go func() {
		defer close(events)
		keeper := keeper{
			client:   c,
			emit:     func(e hal.Event) { events <- e },
			isBehind: func() bool { return len(events) > readAhead/2 },
		}
		keeper.run(ctx)
	}()
	for event := range events {
		report(event)
	}
}

// askAgain is what Wait answers when it cannot know: the link may return at any time.
const askAgain = 250 * time.Millisecond

// Wait is how long until a packet of this kind may be sent. It is never 0 while
// the link is down.
func (c *Client) Wait(kind hal.PacketKind) time.Duration {
	wait := c.pacer.wait(kind)
	if c.link.Load() == nil {
		return max(wait, askAgain)
	}
	return wait
}
