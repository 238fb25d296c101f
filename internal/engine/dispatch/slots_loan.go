package dispatch

import (
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// weighLoan notes a device's media, and brings the next beacon forward to lend it slots.
func (s *step) weighLoan(d *Device, c *Cycle, f *event.Field) {
	var report fieldpb.Incident
	isReport := f.Type == fieldpb.Type_INCIDENT && proto.Unmarshal(f.Payload, &report) == nil
	loan := s.beaconGap(c, s.policy.TDMA.LendFor)
	switch {
	case isReport && report.Media:
		d.Seat.MediaBy = s.now.Add(s.policy.Media.Transfer.Idle)
		d.Seat.Tellings, d.Seat.TellAfter = min(1, d.Seat.Tellings), min(d.Seat.TellAfter, s.now.Add(loan))
	case f.Type == fieldpb.Type_DATA_CHUNK: // another item may follow this one
		d.Seat.MediaBy = s.now.Add(2 * loan)
	case !s.hasMedia(d):
		return
	}
	if due := c.BeaconAt.Add(loan); due < c.BeaconDue && !s.isQueued(isBeacon) {
		s.cycles.edit(c.Radio).BeaconDue = due
		s.armBeacons()
	}
}

// hasMedia reports whether a device has announced an item, or has not finished one.
func (s *step) hasMedia(d *Device) bool {
	for t := range s.transfers.all() {
		if t.Device == d.Node && t.Stage == event.MediaReceiving && s.now < t.StallsAt.Add(s.policy.Media.Transfer.Idle) {
			return true
		}
	}
	return s.now < d.Seat.MediaBy
}

// remindBorrowers repeats the seats that may not have arrived: a loan goes by seat,
// and a device without one has few turns in which to be heard.
func (s *step) remindBorrowers(c *Cycle) {
	for _, d := range s.seated(c.Radio) {
		if d.Seat.Tellings > 0 && s.now >= d.Seat.TellAfter && slices.Contains(c.Plan.Borrowers, d.Seat.Number) {
			s.tellSeat(s.devices.edit(d.Node), c)
		}
	}
}

// borrowers are the seats to lend a radio's idle slots to, with the oldest transfers
// first. A device that has gone quiet keeps its loan while it misses a few turns.
func (s *step) borrowers(radio string, p slots.Plan) (seats []int) {
	const turns = 3
	p.KeepEvery = s.policy.TDMA.KeepEvery
	lend := func(d *Device) {
		if d != nil && d.Seat.Radio == radio && len(seats) < slots.MaxListed && !slices.Contains(seats, d.Seat.Number) {
			seats = append(seats, d.Seat.Number)
		}
	}
	for node := range s.Uploading() {
		lend(s.devices.get(node))
	}
	for _, d := range s.seated(radio) {
		if s.now.Sub(*d.HeardAt) < turns*p.Lap() && s.hasMedia(d) {
			lend(d)
		}
	}
	return seats
}

// callsNeedTheAir reports a surge. Its texts and their ACKs keep to no slot, and
// chunks among them would spoil pages and new calls, and mostly be lost themselves.
func (s *step) callsNeedTheAir(radio string) bool {
	incidents := map[int]bool{}
	for m := range s.outbox.all() {
		if m.Data == nil && m.Incident != 0 && !keepsToSlots(m) && s.RadioFor(m) == radio {
			incidents[m.Incident] = true
		}
	}
	limit := s.policy.TDMA.PauseAt
	return limit > 0 && len(incidents) >= limit
}
