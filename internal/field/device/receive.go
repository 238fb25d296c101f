package device

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"
	"unicode"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// absence is the silence after which the gateway counts as having been away.
const absence = 3 * time.Minute

var ackStages = map[fieldpb.Ack_Stage]Stage{
	fieldpb.Ack_ACCEPTED: Accepted,
	fieldpb.Ack_CLOSED:   Closed,
}

// receive passes over what it cannot open, since most packets are other devices'.
func (d *Device) receive(now time.Duration, data hal.Data) {
	m, err := d.link.Open(data.Payload)
	if errors.Is(err, field.ErrReplayed) {
		d.tellBehind(now)
	}
	if err != nil {
		return
	}
	d.unsaved = true
	if d.heard == nil || now-*d.heard >= absence {
		d.resume(now)
	}
	d.heard = &now

	switch m.Type {
	case fieldpb.Type_ACK:
		read(m, func(ack *fieldpb.Ack) { d.ack(now, ack) })
	case fieldpb.Type_NACK:
		read(m, func(nack *fieldpb.Nack) { d.nack(now, nack) })
	case fieldpb.Type_COMMAND:
		read(m, func(c *fieldpb.Command) { d.command(now, c) })
	case fieldpb.Type_ROUTE_REPLY:
		read(m, d.routeReply)
	case fieldpb.Type_TRANSFER_STATUS:
		read(m, func(s *fieldpb.ChunkStatus) { d.chunkStatus(now, s) })
	case fieldpb.Type_SLOT_ASSIGNMENT:
		read(m, d.seated)
	case fieldpb.Type_SLOT_BEACON:
		if d.access != nil {
			read(m, func(b *fieldpb.SlotBeacon) { d.slotBeacon(now, b, data) })
		}
	default:
	}
}

// read passes on a message's payload, if it is a T.
func read[T any, P interface {
	*T
	proto.Message
}](m field.Message, take func(P)) {
	if body := P(new(T)); proto.Unmarshal(m.Payload, body) == nil {
		take(body)
	}
}

func (d *Device) slotBeacon(now time.Duration, b *fieldpb.SlotBeacon, data hal.Data) {
	d.access.Hear(now, b, len(data.Payload), data.Header)
	if slices.Contains(b.GetBorrowers(), uint32(d.Seat)) { // the gateway is waiting for it
		d.sender.Retry()
	}
}

func (d *Device) seated(a *fieldpb.SlotAssignment) {
	d.Seat = int(a.GetSeat())
	if d.access != nil {
		d.access.Seat(d.Seat)
	}
}

// ack never takes a stage back: answers may overtake each other.
func (d *Device) ack(now time.Duration, ack *fieldpb.Ack) {
	e := d.find(ID(ack.GetId()))
	stage := cmp.Or(ackStages[ack.GetStage()], Acknowledged)
	if e == nil || e.Stage.Reached(stage) {
		return
	}
	e.Stage, e.Detail = stage, ""
	e.Incident = cmp.Or(int(ack.GetIncident()), e.Incident)
	e.Responder = cmp.Or(printable(ack.GetResponder()), e.Responder)
	e.due = now + firstAsk
	d.beginMedia(e, d.sender.Add)

	if e.ID == d.Alarm {
		d.beacon.due = min(d.beacon.due, now+alarmBeacon)
		if stage == Closed {
			d.Safety, d.Alarm = Safety{}, 0
		}
	}
}

func (d *Device) nack(now time.Duration, nack *fieldpb.Nack) {
	e := d.find(ID(nack.GetId()))
	switch {
	case nack.GetReason() == fieldpb.Nack_STALE:
		// The link has moved past the stamp, and all that went before was refused.
		for _, e := range d.Outbox {
			if e.waiting() {
				e.due = now
			}
		}
		d.sender.Retry()
	case e == nil || !e.waiting():
	case e.Purpose == ForAlarm:
		e.Detail, e.due = printable(nack.GetDetail()), now+firstRest // it never gives up
	default:
		d.fail(e, Refused, cmp.Or(printable(nack.GetDetail()), "the gateway does not support it"))
	}
}

func printable(text string) string {
	return string(slices.DeleteFunc([]rune(strings.TrimSpace(text)), unicode.IsControl))
}
