package review

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var town = policy.Town{Name: "Testville", Zone: time.FixedZone("CST", -6*3600)}

func noPolicy(string) *policy.Policy { return nil }

func withEngine(string) *policy.Policy {
	return &policy.Policy{Responders: []*policy.Responder{{Label: "engine", Name: "Engine 22", Node: 1}}}
}

func TestTimelineTellsOneIncidentInTheTownsTime(t *testing.T) {
	var log story
	call := dispatched(1, bob)
	call.GPS = event.GPS{Lat: new(40.25), Lon: new(-74.5), Uncertainty: 2900, AgeSeconds: new(90)}
	log.at(0, event.Received{Who: bob, Message: "earlier"})
	log.at(1, event.Received{Who: bob, Message: "!911"}, event.MenuOpened{Who: bob})
	log.at(9, event.Received{Who: bob, Message: "1"}, call)
	log.at(10, event.Transmitted{Incident: 1, Purpose: event.ForPage, To: 1, Text: "FIRE", Try: 1})
	log.at(11, event.Delivery{Incident: 1, Purpose: event.ForPage, To: 1, Stage: hal.Failed, Failure: hal.NoAnswer})
	log.at(12, event.Received{Who: ann, Message: "another's"}, dispatched(12, ann), event.Alarm{Alarm: "disk", Detail: "full"})
	log.at(40, accepted(1))
	log.at(99, event.Closed{Incident: 1, Responder: "engine", Reason: "out"})
	log.at(100, event.Received{Who: bob, Message: "later"}, event.Alarm{Alarm: "disk", Cleared: true})

	got, err := review(log.scan(), 1, town, withEngine)
	if err != nil {
		t.Fatal(err)
	}
	told := []string{got.Where}
	for _, e := range got.Timeline {
		told = append(told, e.Time.Format("15:04:05 ")+e.Summary)
	}
	want := []string{
		"40.25000,-74.50000 (±2.9km, 1m30s old)",
		"21:00:01 Bob wrote: “!911”",
		"21:00:01 Bob opened the emergency menu.",
		"21:00:09 Bob wrote: “1”",
		"21:00:09 The fire call for Bob was routed to Engine 22 by north.",
		"21:00:10 The page to Engine 22 left the queue: “FIRE”",
		"21:00:11 The page to Engine 22 failed: no_answer.",
		"21:00:12 The alarm disk was raised: full.",
		"21:00:40 Engine 22 accepted, taking the fire call.",
		"21:01:39 Engine 22 closed the incident: “out”",
	}
	if diff := cmp.Diff(want, told); diff != "" {
		t.Error(diff)
	}
}

func TestPageIsDeliveredOnlyWithItsLastPacket(t *testing.T) {
	var log story
	packet := event.Transmitted{Message: 5, Incident: 1, Purpose: event.ForPage, To: 1, Try: 1}
	arrival := event.Delivery{Message: 5, Incident: 1, Purpose: event.ForPage, To: 1, Stage: hal.Delivered}
	log.at(0, dispatched(1, bob), packet)
	log.at(2, arrival, packet)
	half, err := review(log.scan(), 1, town, noPolicy)
	if err != nil || len(half.Pages) != 1 || half.Pages[0].Delivered != nil {
		t.Fatalf("with a packet still out: %+v, %v", half.Pages, err)
	}
	log.at(6, arrival)
	whole, err := review(log.scan(), 1, town, noPolicy)
	if page := whole.Pages[0]; err != nil || page.To != "!00000001" || page.Sent.Second() != 2 || page.Delivered.Second() != 6 {
		t.Errorf("got %+v, %v", page, err)
	}
}

func TestLongTimelineIsCutAndSaysSo(t *testing.T) {
	var log story
	log.at(0, dispatched(1, bob))
	for range maxRows {
		log.at(1, event.Told{Incident: 1})
	}
	log.at(2, event.Closed{Incident: 1, Responder: "engine"})
	got, err := review(log.scan(), 1, town, noPolicy)
	if err != nil || len(got.Timeline) != maxRows || got.Omitted != 2 || got.Closed == nil {
		t.Errorf("%d rows, %d omitted, closed %v: %v", len(got.Timeline), got.Omitted, got.Closed, err)
	}
}
