package dispatch_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A slotRig is a gateway at SF7, with what it has said about slots.
type slotRig struct {
	*rig
	sequence uint32
	beacons  []*fieldpb.SlotBeacon
	seats    map[hal.NodeID][]uint32 // as often as they were told
	sentAt   map[event.Purpose]time.Duration
}

func newSlotRig(t *testing.T, extra string) *slotRig {
	r := &slotRig{rig: newRig(t, compile(t, town+extra)), seats: map[hal.NodeID][]uint32{}, sentAt: map[event.Purpose]time.Duration{}}
	r.onSend = func(m *event.Message, _ hal.Packet) {
		r.sentAt[m.Purpose] = time.Duration(r.now)
		var beacon fieldpb.SlotBeacon
		var assignment fieldpb.SlotAssignment
		switch {
		case m.Data == nil:
		case m.Data.Type == fieldpb.Type_SLOT_BEACON && proto.Unmarshal(m.Data.Payload, &beacon) == nil:
			if r.beacons = append(r.beacons, &beacon); int64(beacon.TimeMs) != time.Duration(r.now).Milliseconds() {
				t.Errorf("a beacon that leaves at %v says %d ms", time.Duration(r.now), beacon.TimeMs)
			}
		case m.Data.Type == fieldpb.Type_SLOT_ASSIGNMENT && proto.Unmarshal(m.Data.Payload, &assignment) == nil:
			r.seats[m.For] = append(r.seats[m.For], assignment.Seat)
		}
	}
	r.restart()
	return r
}

func (r *slotRig) restart() {
	r.boot(false)
	r.hear(hal.Connected{Self: gateway, Preset: "short_fast", Region: "US"})
}

func (r *slotRig) order(verb event.OrderVerb, id hal.NodeID) {
	r.step(event.Input{Order: &event.Order{Verb: verb, By: "desk", Node: id, Key: hal.Key(privateKeyOf(id).Public())}})
}

func (r *slotRig) from(id hal.NodeID, t fieldpb.Type, priority fieldpb.Priority, body proto.Message) {
	r.sequence++
	f := &event.Field{Header: r.header(id), Stamp: field.Stamp{Epoch: 1, Sequence: r.sequence}, Type: t, Priority: priority}
	f.Hops = new(0)
	f.Payload, _ = proto.Marshal(body)
	r.step(event.Input{Radio: "radio", Field: f})
}

func (r *slotRig) heartbeat(id hal.NodeID) {
	r.from(id, fieldpb.Type_HEARTBEAT, fieldpb.Priority_LOW, &fieldpb.Heartbeat{})
}

// join enrols and hears devices with ids from 0x1001.
func (r *slotRig) join(count int) {
	for i := range hal.NodeID(count) {
		r.order(event.OrderEnrol, 0x1001+i)
		r.heartbeat(0x1001 + i)
	}
}

func (r *slotRig) lastBeacon() *fieldpb.SlotBeacon { return r.beacons[len(r.beacons)-1] }

func (r *slotRig) plan(seats int) slots.Plan {
	return r.policy.TDMA.Fit(slices.Collect(r.state.Radios())[0].Modem, "US", seats)
}

// runInto lets time pass until a way into the next slot that a seat owns.
func (r *slotRig) runInto(p slots.Plan, seat int) {
	for slot := p.At(time.Duration(r.now)) + 1; ; slot++ {
		if use, holder := p.Holder(slot); use == slots.Own && holder == seat {
			r.run(p.Start(slot) + 100*time.Millisecond - time.Duration(r.now))
			return
		}
	}
}

func TestBeaconsRunOnlyWhileADeviceHasASeat(t *testing.T) {
	r := newSlotRig(t, "")
	var inputs int
	r.onStep = func(event.Input, []event.Record) { inputs++ }
	r.drain()
	inputs = 0
	if r.run(time.Hour); inputs > 0 {
		t.Fatalf("an idle gateway had %d inputs to save", inputs)
	}
	r.join(1)
	if r.run(1000 * time.Second); len(r.beacons) != 12 {
		t.Errorf("%d beacons, want three at once and then one in each 100 s", len(r.beacons))
	}
	r.order(event.OrderRevoke, 0x1001)
	inputs = 0
	if r.run(time.Hour); inputs > 0 {
		t.Errorf("%d inputs after the last device was revoked", inputs)
	}
}

func TestSlotsCanBeTurnedOff(t *testing.T) {
	r := newSlotRig(t, "tdma { enabled = false }")
	r.join(1)
	if r.run(time.Hour); len(r.beacons) > 0 || len(r.seats) > 0 {
		t.Errorf("%d beacons, and seats %v", len(r.beacons), r.seats)
	}
}

func TestSeatsAreUniqueOutlastARestartAndAreUsedAgain(t *testing.T) {
	r := newSlotRig(t, "")
	r.join(3)
	r.run(time.Minute)
	before := r.lastBeacon().Run
	r.restart()
	r.order(event.OrderRevoke, 0x1002)
	for _, id := range []hal.NodeID{0x2001, 0x2002} {
		r.order(event.OrderEnrol, id)
		r.heartbeat(id)
	}
	r.run(time.Minute)
	for id, want := range map[hal.NodeID]uint32{0x1001: 1, 0x1002: 2, 0x1003: 3, 0x2001: 2, 0x2002: 4} {
		if !slices.Equal(r.seats[id], []uint32{want}) {
			t.Errorf("%s was told %v, want %d", id, r.seats[id], want)
		}
	}
	if b := r.lastBeacon(); b.Run == before || b.Seats != 4 {
		t.Errorf("after run %d: %v", before, b)
	}
}

func TestADeviceOutOfItsTurnIsToldItsSeatAgainAndOneThatIsSilentIsNamed(t *testing.T) {
	r := newSlotRig(t, "")
	r.join(2)
	r.run(5 * time.Minute)
	r.runInto(r.plan(2), 1)
	r.heartbeat(0x1001)
	r.heartbeat(0x1002)
	heard := len(r.beacons)
	for len(r.beacons) == heard {
		r.run(time.Second)
	}
	if r.run(time.Second); len(r.seats[0x1001]) != 1 || len(r.seats[0x1002]) != 2 || slices.Contains(r.lastBeacon().Silent, 1) {
		t.Errorf("told %v, and then %v", r.seats, r.lastBeacon())
	}
	if r.run(100 * time.Second); !slices.Equal(r.lastBeacon().Silent, []uint32{1, 2}) {
		t.Errorf("after a silent lap: %v", r.lastBeacon())
	}
}

func TestOneLatePacketDoesNotCostAnAssignment(t *testing.T) {
	r := newSlotRig(t, "")
	r.join(2)
	r.runInto(r.plan(2), 2)
	r.heartbeat(0x1002)
	for _, want := range []int{1, 2} {
		r.runInto(r.plan(2), 1)
		r.heartbeat(0x1002)
		if r.run(10 * time.Second); len(r.seats[0x1002]) != want {
			t.Fatalf("it was told %v, want %d times", r.seats[0x1002], want)
		}
	}
}

func TestAReplyWaitsForTheGatewaysSlotAndAPageDoesNot(t *testing.T) {
	r := newSlotRig(t, "tdma { idle_percent = 0 }")
	r.join(150)
	r.run(10 * time.Minute)
	p := r.plan(150)
	r.runInto(p, 1)
	r.hear(r.direct(0x77, "!ping"))
	r.run(5 * time.Second)
	if use, _ := p.Holder(p.At(r.sentAt[event.ForReply])); use != slots.Gateway || r.sentAt[event.ForReply] == 0 {
		t.Errorf("the reply left at %v, in a slot of use %d", r.sentAt[event.ForReply], use)
	}
	r.runInto(p, 1)
	called := time.Duration(r.now)
	r.from(0x1002, fieldpb.Type_INCIDENT, fieldpb.Priority_CRITICAL, &fieldpb.Incident{Id: 1, Kind: "fire"})
	if r.run(time.Millisecond); r.sentAt[event.ForPage] != called || r.sentAt[event.ForDevice] != called {
		t.Errorf("a call at %v: %v", called, r.sentAt)
	}
}

func TestAReportWithMediaIsLentSlotsUntilItsDeviceHasGone(t *testing.T) {
	r := newSlotRig(t, "")
	r.join(100)
	r.run(10 * time.Minute)
	r.from(0x1007, fieldpb.Type_INCIDENT, fieldpb.Priority_HIGH, &fieldpb.Incident{Id: 1, Kind: "fire", Media: true})
	if r.run(30 * time.Second); !slices.Equal(r.lastBeacon().Borrowers, []uint32{7}) || r.lastBeacon().KeepEvery != 3 {
		t.Errorf("%v", r.lastBeacon())
	}
	if r.run(20 * time.Minute); len(r.lastBeacon().Borrowers) > 0 || r.lastBeacon().KeepEvery != 0 {
		t.Errorf("%v", r.lastBeacon())
	}
}

func TestNoSlotsAreLentWhileSeveralCallsNeedTheAir(t *testing.T) {
	r := newSlotRig(t, "")
	r.join(100)
	r.run(10 * time.Minute)
	r.from(0x1007, fieldpb.Type_INCIDENT, fieldpb.Priority_HIGH, &fieldpb.Incident{Id: 1, Kind: "fire", Media: true})
	r.run(30 * time.Second)
	heard := len(r.beacons)
	for caller := range hal.NodeID(30) {
		r.hear(r.direct(0x2000+caller, "!fire"))
	}
	if r.run(30 * time.Second); len(r.beacons) == heard || len(r.lastBeacon().Borrowers) > 0 {
		t.Errorf("in a surge: %v", r.lastBeacon())
	}
	for inc := range r.state.Incidents() {
		r.hear(r.direct(1, fmt.Sprint("!ack ", inc.Number)))
	}
	for range 30 {
		r.from(0x1007, fieldpb.Type_DATA_CHUNK, fieldpb.Priority_MEDIUM, &fieldpb.Chunk{})
		r.run(30 * time.Second)
	}
	if !slices.Equal(r.lastBeacon().Borrowers, []uint32{7}) {
		t.Errorf("after it: %v", r.lastBeacon())
	}
}

func TestStandingDownWithdrawsCommandsToDevices(t *testing.T) {
	r := newSlotRig(t, `trigger "hurry" {
  on     = "beacon"
  status = ["sos"]
  command {
    do    = "report_faster"
    every = "20s"
    for   = "30m"
  }
}`)
	r.join(1)
	r.from(0x1001, fieldpb.Type_HEARTBEAT, fieldpb.Priority_CRITICAL, &fieldpb.Heartbeat{Status: fieldpb.Heartbeat_SOS, Alarm: 1})
	if r.run(time.Second); len(r.state.Device(0x1001).Commands) != 1 {
		t.Fatal("no command waits")
	}
	r.step(event.Input{Upkeep: &event.Upkeep{Recovered: &event.Recovered{From: event.FromBackup, By: "chief", StandDown: true}}})
	r.onSend = func(m *event.Message, _ hal.Packet) {
		if m.Data != nil && m.Data.Type == fieldpb.Type_COMMAND {
			t.Errorf("at %v the old command is sent", time.Duration(r.now))
		}
	}
	r.restart()
	r.run(10 * time.Minute)
}

func TestABusyChannelThinsRoutineBeacons(t *testing.T) {
	r := newSlotRig(t, "")
	r.join(1)
	r.hear(hal.Load{Channel: 0.5})
	if r.run(time.Minute); r.lastBeacon().KeepEvery != 3 {
		t.Errorf("%v", r.lastBeacon())
	}
}
