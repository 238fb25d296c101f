package dispatch

import (
	"cmp"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/linkmap"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// What an envelope usually adds to a payload from the gateway, in bytes.
const (
	sealedOverhead = 35
	signedOverhead = 77
)

// sendData queues a payload to be sealed for a device. It replaces
// any that waits with the same type and key.
func (s *step) sendData(to hal.NodeID, t fieldpb.Type, priority fieldpb.Priority, key uint32, payload proto.Message) {
	s.postData(dataMessage(to, t, priority, key, payload))
}

// dataMessage is to be signed for all if it is to hal.Broadcast.
func dataMessage(to hal.NodeID, t fieldpb.Type, priority fieldpb.Priority, key uint32, payload proto.Message) *event.Message {
	plain, _ := field.NewMessage(t, priority, payload) // dispatch's own payloads are valid and small
	return &event.Message{
		Kind: hal.SendData, Purpose: event.ForDevice, For: to, Priority: cmp.Or(urgencies[priority], event.Routine),
		Data: &event.Data{Type: t, Priority: priority, Key: key, Payload: plain.Payload},
	}
}

var urgencies = map[fieldpb.Priority]event.Priority{
	fieldpb.Priority_CRITICAL: event.Acknowledgement,
	fieldpb.Priority_HIGH:     event.Triage,
	fieldpb.Priority_MEDIUM:   event.Warning,
}

// postData sends nothing to a device that is revoked.
func (s *step) postData(m *event.Message) {
	if m.For != hal.Broadcast {
		d := s.devices.get(m.For)
		if d == nil || d.Revoked {
			return
		}
		m.Channel = d.Channel
	}
	s.post(m)
}

// answerPriority is that of the answer to a call. It is never less than high,
// since the device goes on sending until it has one.
func answerPriority(f *event.Field) fieldpb.Priority { return max(f.Priority, fieldpb.Priority_HIGH) }

// dataPacket has no payload yet. It goes to the channel, since a direct packet
// needs the radio to hold the device's key and costs 12 bytes more.
func (s *State) dataPacket(m *event.Message) hal.Packet {
	hops, known := s.dataHops(s.carrier(m), m)
	return hal.Packet{
		Ref: event.Ref(m.ID, 0, m.Parts[0].Tries), Kind: m.Kind, To: hal.Broadcast, Channel: m.Channel, Port: field.Port,
		Urgent: m.Priority < event.Triage, HopLimit: hops, Unrelayed: known && hops == 0,
	}
}

// dataHops is how many relays a packet may take. Every node in reach repeats a
// broadcast, so it is given no more than the device's own needed.
func (s *State) dataHops(radio string, m *event.Message) (hops int, known bool) {
	if m.For == hal.Broadcast {
		return s.beaconHops(radio), true
	}
	if d := s.devices.get(m.For); d != nil && d.Hops != nil {
		return min(*d.Hops+m.Data.Spare, linkmap.MaxRelays), true
	}
	return 0, false
}

// CostOfPart is the airtime of a part's latest packet.
func (s *State) CostOfPart(p *policy.Policy, radio *Radio, m *event.Message, part *event.Part) airtime.Cost {
	if m.Data == nil {
		return s.Cost(p, radio, m.To(), m.Kind, len(part.OnAir()))
	}
	packet := airtime.Packet{Kind: m.Kind, Bytes: len(m.Data.Payload) + sealedOverhead, Relays: max(p.Airtime.AssumeRelays, radio.HopLimit)}
	if m.For == hal.Broadcast {
		packet.Bytes = len(m.Data.Payload) + signedOverhead
	}
	if hops, known := s.dataHops(radio.Name, m); known {
		packet.Relays = hops
	}
	return airtime.CostOf(radio.modem(), packet, p.Airtime.Retries)
}
