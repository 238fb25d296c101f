package physical

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// A port is what a packet holds.
type port int

const (
	textPort port = iota
	ackPort
	positionPort
	nodeInfoPort
	telemetryPort
	tracePort
	dataPort // any private one
)

// Sizes of frames in bytes, with the header.
const (
	requestFrame   = 24
	positionFrame  = 56
	telemetryFrame = 48
	nodeInfoFrame  = 106
	traceFrame     = 30
	traceHopBytes  = 5
)

// The firmware's priorities in the transmit queue.
const (
	backgroundPriority = 10
	defaultPriority    = 64
	reliablePriority   = 70
	responsePriority   = 80
	textPriority       = 100
	alertPriority      = 110
	ackPriority        = 120
	maxPriority        = 127
)

// A packet is one message, which all its frames share.
type packet struct {
	id       uint32
	from, to *Node // to is nil for a broadcast
	port     port
	bytes    int
	text     string
	data     hal.Data // its port and payload
	hopStart int
	wantAck  bool
	asks     bool    // it wants a response
	answers  *packet // of an ACK or a response
	route    []hal.Hop

	ref      hal.Ref
	receipts bool      // the sender's client is told how it fares
	history  []history // by node
}

// forEveryone is false of data, which is broadcast only to spare the radios their keys.
func (p *packet) forEveryone() bool { return p.to == nil && p.port != dataPort }

// A history is what one node remembers of a packet.
type history struct {
	seen     bool
	sent     bool
	directed bool // it was first heard with another node as its next hop
	relayers []*Node

	came, cameWhole bool // for Arrivals
}

// A frame is one copy of a packet, in a queue or on the air.
type frame struct {
	*packet
	hopsLeft  int
	nextHop   *Node // nil to flood
	relay     *Node // who transmitted this copy
	trace     []hal.Hop
	rssi, snr float64 // as it was received
}

func (f frame) size() int {
	return min(lora.MaxFrame, f.bytes+traceHopBytes*(len(f.route)+len(f.trace)))
}

func (f frame) hops() int { return f.hopStart - f.hopsLeft }

// relayPriority is what a relay makes of a packet. Priority is not on the air,
// and a relay cannot see into a direct text.
func (p *packet) relayPriority() int {
	switch {
	case p.port == ackPort:
		return ackPriority
	case p.port == textPort && p.to == nil:
		return textPriority
	case p.answers != nil:
		return responsePriority
	case p.wantAck || p.asks:
		return reliablePriority
	}
	return defaultPriority
}

func without[T comparable](list []T, gone T) []T {
	if i := slices.Index(list, gone); i >= 0 {
		return slices.Delete(list, i, i+1)
	}
	return list
}
