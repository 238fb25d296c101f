package dispatch

import (
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// An uplink is an authentic, fresh packet from a device.
type uplink struct {
	*event.Field
	device *Device
	node   *Node
}

func (s *step) field(f *event.Field) {
	d := s.devices.edit(f.From)
	if f.Refused != "" {
		s.refusePacket(d, f)
		return
	}
	if d == nil { // only in a dry-run of a log that begins after its enrolment
		d = &Device{Node: f.From}
		s.devices.put(d.Node, d)
	}
	if !d.Received.Accept(f.Stamp) {
		return
	}
	d.HeardAt, d.Hops, d.Channel = new(s.now), f.Hops, f.Channel
	if f.Carrier != 0 || s.hear(f.Header) == nil {
		s.heardFrom(d.Node)
	}
	if u := (uplink{f, d, s.nodeOf(d)}); !s.obey(u) && f.Type != fieldpb.Type_NACK {
		s.nack(u, &fieldpb.Nack{Reason: fieldpb.Nack_UNSUPPORTED})
	}
	s.slotsHeard(d, f)
}

// obey reports whether it understood the packet.
func (s *step) obey(u uplink) bool {
	switch u.Type {
	case fieldpb.Type_HEARTBEAT:
		return decoded(u, s.heartbeat)
	case fieldpb.Type_INCIDENT:
		return decoded(u, s.deviceReport)
	case fieldpb.Type_LOCATION:
		return decoded(u, s.track)
	case fieldpb.Type_ACK:
		return decoded(u, s.commandAcked)
	case fieldpb.Type_NACK:
		return decoded(u, s.nacked)
	case fieldpb.Type_ROUTE_REQUEST:
		return decoded(u, s.routeRequest)
	case fieldpb.Type_STREAM_RESERVATION:
		return decoded(u, s.streamRequest)
	case fieldpb.Type_DATA_CHUNK, fieldpb.Type_SLOT_REQUEST: // hearing them is all that Step has to do
		return true
	}
	return false
}

// decoded calls act with a packet's payload, if it is the message that act takes.
func decoded[M any, P interface {
	*M
	proto.Message
}](u uplink, act func(uplink, P)) bool {
	payload := P(new(M))
	if proto.Unmarshal(u.Payload, payload) != nil {
		return false
	}
	act(u, payload)
	return true
}

func (s *step) nack(u uplink, nack *fieldpb.Nack) {
	nack.Epoch, nack.Sequence = u.Stamp.Epoch, u.Stamp.Sequence
	s.sendData(u.From, fieldpb.Type_NACK, min(u.Priority, fieldpb.Priority_HIGH), nack.GetId(), nack)
}

func (s *step) nacked(u uplink, nack *fieldpb.Nack) {
	if nack.GetReason() == fieldpb.Nack_STALE {
		s.catchUp(u.device, u.Field)
	} else {
		s.endCommand(u.device, nack.GetId(), "refused")
	}
}

var refusalAlarms = map[event.Rejection]string{
	event.NotEnrolled: "A field device that is not enrolled is sending, and cannot be read. The audit log has its id: enrol it if it is yours.",
	event.Forged:      "Packets in a field device's name fail their check. They are forged, or the device has the wrong key for this gateway. The audit log has its id.",
	event.Revoked:     "A revoked field device is sending. The audit log has its id.",
}

func (s *step) refusePacket(d *Device, f *event.Field) {
	who := event.Who{Sender: f.From, Phone: f.From.String()}
	if d != nil {
		who = s.nodeOf(d).who()
		d.Refused++
	}
	s.record(event.DeviceRefused{Who: who, Reason: f.Refused, Unrecorded: f.Unrecorded})
	if detail := refusalAlarms[f.Refused]; detail != "" {
		s.raiseAlarm("device_"+string(f.Refused), detail, time.Hour)
	}
	if d != nil && f.Refused == event.Replayed { // or it has lost its counters
		s.catchUp(d, f)
		s.sendData(d.Node, fieldpb.Type_NACK, answerPriority(f), 0, d.Received.Stale())
	}
}

// A Sealing is where the gateway stands in its own epochs.
type Sealing struct {
	field.Stamp
	Began event.Tick `json:"began_ns,omitempty"`
}

// newEpoch is for a start. It skips one, which the last run may have begun and not saved.
func (s *step) newEpoch() { s.enterEpoch(s.counters.Sealing.Epoch + 2) }

func (s *step) enterEpoch(epoch uint32) {
	s.counters.Sealing = Sealing{Stamp: field.Stamp{Epoch: epoch}, Began: s.now}
}

// stamp gives a try its own place in the gateway's sequence.
func (s *step) stamp(m *event.Message) {
	sealing := &s.counters.Sealing
	next := sealing.Next(s.now.Sub(sealing.Began))
	if next.Epoch != sealing.Epoch {
		sealing.Began = s.now
	}
	sealing.Stamp, m.Data.Stamp = next, next
	if m.For == hal.Broadcast {
		s.slotsRefresh(m)
	}
}

// These keep a stolen device from using up the gateway's epochs.
const (
	maxCatchUp   = 1024
	catchUpEvery = time.Minute
)

// catchUp moves past what a device has seen from us, which after a restore from
// a backup is more than we know that we sent.
func (s *step) catchUp(d *Device, f *event.Field) {
	own := s.counters.Sealing.Stamp
	seen, ok := field.StaleAt(field.Message{Type: f.Type, Payload: f.Payload})
	if ok && own.Before(seen) && s.now >= d.NextCatchUp {
		d.NextCatchUp = s.now.Add(catchUpEvery)
		s.enterEpoch(own.Epoch + min(seen.Epoch-own.Epoch, maxCatchUp) + 1)
	}
}
