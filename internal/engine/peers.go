package engine

import (
	"context"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// onlyWatches reports whether the gateway is a county's console, which needs no radio.
func (g *Gateway) onlyWatches() bool {
	return len(g.config.Radios) == 0 && len(g.policy.Responders) == 0 && len(g.policy.Peers) > 0
}

// Peers reports the other gateways, with their incidents and responders.
func (g *Gateway) Peers(context.Context) (peers report.Peers, err error) {
	g.View(func(v report.View) { peers = v.Peers() })
	return peers, nil
}
