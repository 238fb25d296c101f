package device

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

func TestAReportSaysOnlyWhatIsKnown(t *testing.T) {
	r := newRig(t, Config{})
	id := r.id(r.Report(r.now, Report{Kind: "fire", Text: "barn", Fix: &barn}))
	same(t, Queued, r.itemOf(id).Stage)

	packet, _, _ := r.Next(r.now)
	r.must(r.Hear(r.now, hal.Receipt{Ref: packet.Ref, Stage: hal.Failed, Failure: hal.Busy, Detail: "the queue is full"}))
	same(t, Queued, r.itemOf(id).Stage)
	got := r.run(busyRest)
	same(t, &fieldpb.Incident{
		Id: uint32(id), Kind: "fire", Text: "barn", AgeS: 1,
		Position: &fieldpb.Position{LatE7: 402835000, LonE7: -747285000, UncertaintyM: 8, AgeS: 1},
	}, body[fieldpb.Incident](r, got[0]))
	same(t, Sent, r.itemOf(id).Stage)

	r.acknowledge(id, fieldpb.Ack_STORED)
	same(t, Acknowledged, r.itemOf(id).Stage)
	r.say(fieldpb.Type_ACK, &fieldpb.Ack{Id: uint32(id), Stage: fieldpb.Ack_ACCEPTED, Responder: "Engine\x1b 22"})
	r.acknowledge(id, fieldpb.Ack_STORED) // overtaken
	item := r.itemOf(id)
	same(t, []any{Accepted, 4, "Engine 22"}, []any{item.Stage, item.Incident, item.Responder})
	same(t, nil, r.run(24*time.Hour))
}

func TestADeviceAsksAFewTimesWhetherAnyoneHasAccepted(t *testing.T) {
	r := newRig(t, Config{})
	id := r.id(r.Report(r.now, Report{}))
	r.answer = func(heard) { r.acknowledge(id, fieldpb.Ack_STORED) }
	var minutes []int
	for _, h := range r.run(24 * time.Hour) {
		minutes = append(minutes, int(h.At/time.Minute))
	}
	same(t, []int{0, 3, 9, 21, 45}, minutes)
}

func TestTheOutboxBacksOffAndSyncsWhenTheGatewayIsHeardAgain(t *testing.T) {
	r := newRig(t, Config{})
	id := r.id(r.Report(r.now, Report{Kind: "fire"}))
	tries := r.run(7 * 24 * time.Hour)
	if gap := tries[len(tries)-1].At - tries[len(tries)-2].At; gap < longestRest || tries[1].At > 30*time.Second {
		t.Errorf("the second try came after %v, and the last after %v", tries[1].At, gap)
	}
	if epochs := tries[len(tries)-1].Stamp.Epoch; epochs != 7 {
		t.Errorf("a week used %d keys", epochs)
	}

	next, _ := r.Wake(r.now)
	r.run(next - r.now) // to the start of a rest
	r.say(fieldpb.Type_SLOT_ASSIGNMENT, &fieldpb.SlotAssignment{Seat: 3})
	late := body[fieldpb.Incident](r, r.run(20 * time.Second)[0])
	if ID(late.GetId()) != id || late.GetAgeS() < 7*24*3600 {
		t.Errorf("it sent %v", late)
	}
}

func TestTheMostUrgentGoesFirstAndPushesOutTheLeast(t *testing.T) {
	r := newRig(t, Config{})
	low := r.id(r.Report(r.now, Report{Priority: fieldpb.Priority_LOW}))
	first := r.id(r.Report(r.now, Report{}))
	for range MaxWaiting - 1 {
		r.id(r.Report(r.now, Report{}))
	}
	same(t, Dropped, r.itemOf(low).Stage)
	if id, err := r.Report(r.now, Report{}); id != 0 || !errors.Is(err, ErrFull) {
		t.Errorf("a full outbox gave %v, %v", id, err)
	}

	alarm := r.id(r.SetSafety(r.now, sos))
	got := r.run(time.Second)
	same(t, fieldpb.Priority_CRITICAL, got[0].Priority)
	same(t, alarm, ID(body[fieldpb.Heartbeat](r, got[0]).GetAlarm()))
	same(t, first, ID(body[fieldpb.Incident](r, got[1]).GetId()))
}

func TestOnlyAReportPushesOutAReport(t *testing.T) {
	r := newRig(t, Config{})
	route := r.id(r.AskRoute(r.now, 0))
	oldest := r.id(r.Report(r.now, Report{Priority: fieldpb.Priority_LOW}))
	for range MaxWaiting - 1 {
		r.id(r.Report(r.now, Report{Priority: fieldpb.Priority_LOW}))
	}
	r.id(r.SetSafety(r.now, Safety{Status: fieldpb.Heartbeat_OK}))
	if _, err := r.AskRoute(r.now, 7); !errors.Is(err, ErrFull) {
		t.Errorf("a second question gave %v", err)
	}
	same(t, []Stage{Dropped, Queued}, []Stage{r.itemOf(route).Stage, r.itemOf(oldest).Stage})
}

func TestFinishedEntriesAreForgotten(t *testing.T) {
	r := newRig(t, Config{})
	for range 3 * maxFinished {
		r.acknowledge(r.id(r.Report(r.now, Report{})), fieldpb.Ack_CLOSED)
	}
	same(t, maxFinished+1, len(r.Status(r.now).Outbox))
}

func TestALongTextPagesAtOnceAndFollowsWhole(t *testing.T) {
	r := newRig(t, Config{Node: scout + 1}) // whose packets must also name it
	text := strings.Repeat("é", MaxText/2)
	id := r.id(r.Report(r.now, Report{Kind: strings.Repeat("k", 32), Text: text, Fix: &barn}))
	r.reboot(0)
	r.now += 400 * 24 * time.Hour
	first := r.run(0)[0]
	if got := body[fieldpb.Incident](r, first).GetText(); len(got) < 100 || !strings.HasSuffix(got, "é...") {
		t.Errorf("the first packet says %q", got)
	}
	same(t, uint32(scout+1), first.Source)
	same(t, []Progress{{Kind: "transcript", Size: MaxText, Stage: Queued}}, r.itemOf(id).Media)
}

func TestWhatIsNoReportIsRefused(t *testing.T) {
	r := newRig(t, Config{})
	for want, report := range map[string]Report{
		"not a kind":     {Kind: "barn fire"},
		"shorten it":     {Text: strings.Repeat("x", MaxText+1)},
		"no priority":    {Priority: 9},
		"not a position": {Fix: &hal.Fix{Lat: -74, Lon: 200}},
	} {
		if id, err := r.Report(r.now, report); id != 0 || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, %v", want, id, err)
		}
	}
}

func TestRoutesAndStreamsAreAnsweredRefusedOrGivenUp(t *testing.T) {
	r := newRig(t, Config{})
	route, unanswered := r.id(r.AskRoute(r.now, 0)), r.id(r.AskRoute(r.now, 99))
	stream := r.id(r.Reserve(r.now, Stream{Bytes: 40, Every: time.Minute, For: time.Hour}))
	same(t, &fieldpb.StreamReservation{Id: uint32(stream), Bytes: 40, EveryS: 60, ForS: 3600},
		body[fieldpb.StreamReservation](r, r.run(time.Second)[2]))

	r.say(fieldpb.Type_ROUTE_REPLY, &fieldpb.RouteReply{Target: uint32(scout), Hops: new(uint32(1)), Relays: []uint32{7}})
	r.say(fieldpb.Type_NACK, &fieldpb.Nack{Id: uint32(stream), Reason: fieldpb.Nack_REFUSED, Detail: "no room"})
	same(t, steadyTries, len(r.run(time.Hour)))
	same(t, &Route{Target: scout, Hops: new(1), Relays: []hal.NodeID{7}}, r.itemOf(route).Route)
	same(t, []any{Refused, "no room", Dropped}, []any{r.itemOf(stream).Stage, r.itemOf(stream).Detail, r.itemOf(unanswered).Stage})
}
