package device

import (
	"cmp"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A Transmission is a packet to hand to the radio at once, and what is sealed in it.
type Transmission struct {
	hal.Packet
	Type     fieldpb.Type
	Priority slots.Priority
	Report   ID   // the entry that it is for, if any
	Repeat   bool // it stands in for a routine beacon that was lost
}

// An offer is something to send, once it is due and its slot has come. It is
// composed only then, so that its ages are true.
type offer struct {
	due     time.Duration
	slot    slots.Priority
	compose func() draft
}

// A draft is a message that is yet to be sealed.
type draft struct {
	kind     fieldpb.Type
	priority fieldpb.Priority
	body     proto.Message
	entry    *entry
	tries    int // before this one
	repeat   bool
}

func slotFor(p fieldpb.Priority) slots.Priority {
	switch p {
	case fieldpb.Priority_CRITICAL:
		return slots.Critical
	case fieldpb.Priority_HIGH:
		return slots.High
	case fieldpb.Priority_MEDIUM:
		return slots.Normal
	default:
		return slots.Low
	}
}

// offers lists all that waits, most urgent first and then oldest first.
func (d *Device) offers(now time.Duration) (offers []offer) {
	if d.radio == 0 {
		return nil
	}
	add := func(o offer, ok bool) {
		if ok {
			offers = append(offers, o)
		}
	}
	for _, e := range d.Outbox {
		add(d.offerEntry(now, e))
	}
	add(d.offerReply(now))
	add(d.offerBeacon(now))
	add(d.offerRepeat(now))
	add(d.offerChunk(now))
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(a.slot, b.slot) })
	return offers
}

// offerChunk keeps off the air while an alarm awaits its answer, which a radio
// that is sending cannot hear.
func (d *Device) offerChunk(now time.Duration) (offer, bool) {
	due, ok := d.sender.Due()
	return offer{due: due, slot: slots.Bulk, compose: func() draft {
		chunk := d.sender.Next(now)
		return draft{kind: fieldpb.Type_DATA_CHUNK, priority: fieldpb.Priority_MEDIUM, body: chunk, entry: d.find(ID(chunk.GetReport()))}
	}}, ok && !d.alarmWaits()
}

// Wake returns when Next will have something. Any other call may change that.
func (d *Device) Wake(now time.Duration) (at time.Duration, ok bool) {
	for _, o := range d.offers(now) {
		turn := max(now, o.due)
		if turn == now {
			turn += d.access.Wait(now, o.slot)
		}
		if !ok || turn < at {
			at, ok = turn, true
		}
	}
	return at, ok
}

// Next returns the packet to send now, if there is one. It is to be sent even if
// the error is [ErrNotSaved]: no nonce depends on the store.
func (d *Device) Next(now time.Duration) (t Transmission, ok bool, err error) {
	for _, o := range d.offers(now) {
		if o.due > now || d.access.Wait(now, o.slot) > 0 {
			continue
		}
		if t, err = d.seal(now, o.compose(), o.slot); err != nil {
			return t, false, err
		}
		d.unsaved = d.unsaved || d.saveFailed != "" || d.link.Counters() != d.Counters
		return t, true, d.save(now)
	}
	return t, false, nil
}

func (d *Device) seal(now time.Duration, draft draft, slot slots.Priority) (Transmission, error) {
	m, err := field.NewMessage(draft.kind, draft.priority, draft.body)
	if err != nil {
		return Transmission{}, err
	}
	hops := d.access.HopLimit(slot, draft.tries)
	m.Hops = uint8(hops)
	if d.config.Node != d.radio { // the radio has been swapped since enrolment
		m.Source = uint32(d.config.Node)
	}
	payload, err := d.link.Seal(now, m)
	if err != nil {
		return Transmission{}, err
	}
	d.access.Sent(now, slot, len(payload))

	d.lastRef++
	t := Transmission{Type: draft.kind, Priority: slot, Repeat: draft.repeat, Packet: hal.Packet{
		Ref: d.lastRef, Kind: hal.SendData, To: hal.Broadcast, Port: field.Port, Payload: payload,
		Urgent: slot == slots.Critical, HopLimit: hops, Unrelayed: hops == 0,
	}}
	if e := draft.entry; e != nil {
		t.Report, e.ref = e.ID, t.Ref
		e.Bytes += len(payload)
	}
	return t, nil
}
