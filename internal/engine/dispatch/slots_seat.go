package dispatch

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A Seat is a device's place in the cycle of slots. No two devices have the same number.
type Seat struct {
	Number int    `json:"number"`
	Radio  string `json:"radio"`          // on which the device was last heard
	Hops   int    `json:"hops,omitempty"` // that its last routine packet took

	// Tellings counts the assignments sent since it was last heard in its turn.
	Tellings  int        `json:"tellings,omitempty"`
	TellAfter event.Tick `json:"tell_after_ns,omitempty"`
	// Strayed is set by one routine packet out of its turn, which a busy channel may have held up.
	Strayed bool `json:"strayed,omitempty"`
	// MediaBy is until when the first chunk of an item is expected of it.
	MediaBy event.Tick `json:"media_by_ns,omitempty"`
}

// seated returns the devices that have seats on a radio.
func (s *State) seated(radio string) []*Device {
	return s.devices.where(func(d *Device) bool { return d.Seat.Number > 0 && d.Seat.Radio == radio })
}

// slotsHeard seats a device that is new, and acts on what its packet shows.
func (s *step) slotsHeard(d *Device, f *event.Field) {
	if !s.policy.TDMA.Enabled {
		return
	}
	isNew := d.Seat.Number == 0
	if isNew {
		d.Seat.Number = s.freeSeat()
	}
	routine := f.Priority == fieldpb.Priority_LOW
	if d.Seat.Radio = s.radio; f.Hops != nil && (isNew || routine) {
		d.Seat.Hops = *f.Hops
	}
	if s.cycles.get(s.radio) == nil {
		s.beginCycle(s.radio)
	}
	c := s.cycles.get(s.radio)
	switch {
	case c == nil: // it came by no radio of this run
		return
	case isNew || f.Type == fieldpb.Type_SLOT_REQUEST:
		s.tellSeat(d, c)
	case (routine || f.Type == fieldpb.Type_DATA_CHUNK) && c.Plan.InTurn(d.Seat.Number, time.Duration(s.now), d.Seat.Hops):
		d.Seat.Tellings, d.Seat.Strayed = 0, false
	case routine && d.Seat.Tellings == 0 && !d.Seat.Strayed:
		d.Seat.Strayed = true
	case (routine || d.Seat.Tellings > 0) && s.now >= d.Seat.TellAfter:
		s.tellSeat(d, c)
	}
	s.weighLoan(d, c, f)
}

// freeSeat is the lowest number that no device has.
func (s *step) freeSeat() int {
	taken := make([]bool, s.devices.len()+2)
	for d := range s.devices.all() {
		if d.Seat.Number < len(taken) {
			taken[d.Seat.Number] = true
		}
	}
	return 1 + slices.Index(taken[1:], false)
}

// tellSeat sends an assignment. Its repeats grow rarer, since a device that hears
// no beacon is always out of its turn.
func (s *step) tellSeat(d *Device, c *Cycle) {
	const mostDoublings = 8
	d.Seat.TellAfter = s.now.Add(s.beaconGap(c, s.policy.TDMA.LendFor) << min(d.Seat.Tellings, mostDoublings))
	m := dataMessage(d.Node, fieldpb.Type_SLOT_ASSIGNMENT, fieldpb.Priority_MEDIUM, 0, &fieldpb.SlotAssignment{Seat: uint32(d.Seat.Number)})
	m.Data.Spare = min(1, d.Seat.Tellings)
	d.Seat.Tellings++
	s.postData(m)
}

// slotsForget frees the seat of a device that is revoked.
func (s *step) slotsForget(node hal.NodeID) {
	d := s.devices.edit(node)
	if d == nil || d.Seat.Number == 0 {
		return
	}
	radio := d.Seat.Radio
	if d.Seat = (Seat{}); len(s.seated(radio)) == 0 {
		s.endCycle(radio)
	}
}

// silent are the seats that have had a turn since the last beacon, and were not heard.
func (s *step) silent(c *Cycle) (seats []int) {
	for _, d := range s.seated(c.Radio) {
		if len(seats) < slots.MaxListed && c.Plan.WasSilent(d.Seat.Number, time.Duration(*d.HeardAt), time.Duration(s.now)) {
			seats = append(seats, d.Seat.Number)
		}
	}
	return seats
}
