package meshtastic

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// Results in a QueueStatus. Any other is a routing error, whose numbers overlap these.
const (
	statusTaken    = 0 // or dropped for coming too soon, in which case a routing error follows
	statusFull     = 32
	statusNoModem  = 33
	statusDisabled = 34 // or PKI_FAILED, in which case a routing error follows
	statusHandled  = 35 // by the node itself
)

// explanationTime is how long an ambiguous status waits for its routing error.
const explanationTime = 500 * time.Millisecond

func (s *session) onQueueStatus(status *meshpb.QueueStatus) {
	f := s.client.flights.find(status.GetMeshPacketId())
	if f == nil {
		return // it answers a heartbeat, or one of the node's own packets
	}
	switch res := status.GetRes(); {
	case res == statusTaken, res == statusHandled:
		if f.pinned && !f.refused {
			s.client.contacts.accepted(f.to)
		}
		f.answer(f.reached(hal.Sent))
	case res == statusDisabled && f.pinned:
		time.AfterFunc(explanationTime, func() { f.answer(faultMute.receipt(f.ref)) })
	case res == statusDisabled:
		s.refuse(f, faultMute)
	case res == statusFull:
		s.refuse(f, faultQueueFull)
	case res == statusNoModem:
		s.refuse(f, faultNoModem)
	default:
		s.onLocalError(f, meshpb.Routing_Error(res))
	}
}

func (s *session) onRouting(p *meshpb.MeshPacket) {
	var routing meshpb.Routing
	f := s.client.flights.find(p.GetDecoded().GetRequestId())
	if f == nil || unmarshal(p.GetDecoded().GetPayload(), &routing) != nil || routing.ErrorReason == nil {
		return
	}
	from, reason := hal.NodeID(p.GetFrom()), routing.GetErrorReason()
	fromRecipient := from == f.to && from.IsNode()
	switch {
	case reason == meshpb.Routing_NONE && fromRecipient && f.kind == hal.SendText:
		s.progress(f, f.reached(hal.Delivered))
	case reason == meshpb.Routing_NONE:
		// Our node overheard a relay, or a third node spoke up.
		s.progress(f, f.reached(hal.Relayed))
	case from == f.from:
		s.onLocalError(f, reason)
	case fromRecipient:
		s.progress(f, remoteFault(reason).receipt(f.ref))
	}
}

func (s *session) onLocalError(f *flight, reason meshpb.Routing_Error) {
	if f.refused {
		return
	}
	fault := localFault(reason)
	switch {
	case reason == meshpb.Routing_RATE_LIMIT_EXCEEDED:
		s.client.pacer.backOff(f.kind)
	case fault.class == hal.NoKey && f.pinned:
		s.client.contacts.rejected(f.to)
		fault = faultKeyLost
	}
	s.refuse(f, fault)
}

// refuse tells of our own node's giving up, once: through Send if that still waits.
func (s *session) refuse(f *flight, why fault) {
	if f.refused {
		return
	}
	f.refused = true
	if receipt := why.receipt(f.ref); !f.answer(receipt) {
		s.reportReceipt(f, receipt)
	}
}

// progress tells of news from the mesh, which also proves that the packet was sent.
func (s *session) progress(f *flight, receipt hal.Receipt) {
	f.answer(f.reached(hal.Sent))
	s.reportReceipt(f, receipt)
}

// reportReceipt keeps quiet about orders to our own node, which share the Ref of
// the text that they prepare for.
func (s *session) reportReceipt(f *flight, receipt hal.Receipt) {
	if f.kind != hal.RestoreKey {
		s.emit(receipt)
	}
}
