package dispatch

import (
	"cmp"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/linkmap"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	byDevice       = "device"
	longestStream  = 24 * time.Hour
	maxDetailBytes = 100
)

// routeRequest answers from the link map. The radios' firmware does the routing.
func (s *step) routeRequest(u uplink, r *fieldpb.RouteRequest) {
	target := cmp.Or(hal.NodeID(r.GetTarget()), u.From)
	reply := &fieldpb.RouteReply{Target: uint32(target)}
	if path, known := s.LinkMap(s.policy, s.now).Path(target); known && len(path.Relays) <= linkmap.MaxRelays {
		reply.Hops = new(uint32(len(path.Relays)))
		for _, relay := range path.Relays {
			reply.Relays = append(reply.Relays, uint32(relay))
		}
	} else if relays, known := s.Relays(s.radio, target); known {
		reply.Hops = new(uint32(relays))
	}
	s.sendData(u.From, fieldpb.Type_ROUTE_REPLY, min(u.Priority, fieldpb.Priority_MEDIUM), 0, reply)
}

func deviceStream(d *Device) string { return streamKey(&airtime.Stream{By: byDevice, Node: d.Node}) }

// streamRequest gives a device one stream. To ask again changes it.
func (s *step) streamRequest(u uplink, r *fieldpb.StreamReservation) {
	var refusal string
	switch {
	case r.GetForS() == 0:
		s.streams.delete(deviceStream(u.device))
	case r.GetBytes() == 0 || r.GetBytes() > field.MaxPacket || r.GetEveryS() == 0 || wholeSeconds(r.GetForS()) > longestStream:
		refusal = "ask for 1 to 231 bytes, at most once a second, for at most 24 hours"
	default:
		s.forgetLapsedGrants()
		want := policy.Stream{Level: streamLevel(u), Bytes: int(r.GetBytes()), Every: wholeSeconds(r.GetEveryS()), For: wholeSeconds(r.GetForS())}
		refusal = s.reserve(byDevice, u.From, hal.SendData, want)
	}
	if refusal != "" {
		s.nack(u, &fieldpb.Nack{Reason: fieldpb.Nack_REFUSED, Id: r.GetId(), Detail: radiotext.Cut(refusal, maxDetailBytes)})
		return
	}
	s.sendData(u.From, fieldpb.Type_ACK, min(u.Priority, fieldpb.Priority_HIGH), r.GetId(), &fieldpb.Ack{Id: r.GetId(), Stage: fieldpb.Ack_STORED})
}

// streamLevel lets a stream be critical, and so push out others, only while its device has an incident.
func streamLevel(u uplink) policy.Level {
	switch {
	case u.Priority == fieldpb.Priority_CRITICAL && u.node.Incident != 0:
		return policy.Critical
	case u.Priority >= fieldpb.Priority_HIGH:
		return policy.High
	case u.Priority == fieldpb.Priority_MEDIUM:
		return policy.Medium
	}
	return policy.Low
}
