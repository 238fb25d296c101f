// Package cot shows emergencies and responders to a TAK server or ATAK in
// Cursor-on-Target XML, over TCP, TLS or UDP. It takes nothing in.
package cot

import (
	"context"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/stream"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var usualPorts = map[string]string{"tcp": "8087", "tls": "8089", "udp": "4242"}

type carrier struct {
	clock      hal.Clock
	socket     *stream.Stream
	staleAfter time.Duration
}

// Open makes the carrier of a bridge "cot" block.
func Open(port bridge.Port) (bridge.Carrier, error) {
	settings, _ := port.Block.Settings.(policy.CoT)
	socket, err := stream.New(port, settings.URL, usualPorts, settings.Certificates)
	// A block's own refresh_every must not let an open alert go stale.
	staleAfter := max(settings.StaleAfter, 2*port.Block.Outbox.RefreshEvery)
	return &carrier{clock: port.Clock, socket: socket, staleAfter: staleAfter}, err
}

func (c *carrier) Run(ctx context.Context) { c.socket.Run(ctx, func() {}) }

func (c *carrier) Deliver(ctx context.Context, n bridge.Notice) error {
	return c.socket.Write(ctx, n, func() []byte { return encode(n.Notice, c.clock.Read().Wall, c.staleAfter) })
}
