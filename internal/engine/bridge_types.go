package engine

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/capfeed"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/cot"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/mqtt"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/peers"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/sedap"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/webhook"
)

// bridgeTypes has a line for each type of bridge block that the policy knows.
var bridgeTypes = map[string]bridge.Type{
	"mqtt":    {Open: mqtt.Open},
	"sedap":   {Open: sedap.Open},
	"cap":     {Open: capfeed.Open},
	"cot":     {Open: cot.Open},
	"peers":   {Open: peers.Open, Derive: peers.Derive},
	"webhook": {Open: webhook.Open},
}
