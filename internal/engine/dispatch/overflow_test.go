package dispatch_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const overflowNumber = maxOpen + 1

// listen collects the texts that go on the air from now on, each after its recipient.
func (o *overload) listen() *[]string {
	var sent []string
	o.onSend = func(_ *event.Message, p hal.Packet) {
		if p.Kind == hal.SendText {
			sent = append(sent, fmt.Sprint(p.To, " ", p.Text))
		}
	}
	return &sent
}

func countWith(texts []string, parts ...string) (count int) {
	for _, text := range texts {
		if !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) }) {
			count++
		}
	}
	return count
}

func TestACallPastTheLimitPagesAheadOfTheFloodAndEscalatesUntilAccepted(t *testing.T) {
	o := newOverload(t, "airtime { digest = false }")
	o.flood(maxOpen, "!fire")
	sent := o.listen()
	o.hear(o.direct(lateCaller, "!ems my father fell"))
	o.run(10 * time.Minute)
	if first := (*sent)[0]; countWith([]string{first}, "#11 EMS", "TOO MANY CALLS OPEN", "!00000011: !ems my father fell") != 1 {
		t.Fatalf("the first text is %q", first)
	}
	if pages := countWith(*sent, "!00000001 [DISPATCH] #11"); pages < 2 {
		t.Errorf("the fire engine got %d pages as it escalated", pages)
	}

	o.hear(o.direct(2, "!ack 11"))
	o.run(time.Minute)
	*sent = nil
	if o.run(10 * time.Minute); countWith(*sent, "[DISPATCH] #11") != 0 {
		t.Error("it is still paged for")
	}
	o.hear(o.direct(lateCaller+1, "!ems chest pain"))
	o.run(time.Minute)
	o.hear(o.direct(2, "!ack 11"))
	o.hear(o.direct(lateCaller+2, "!ems not breathing"))
	o.run(time.Minute)
	if countWith(*sent, "[DISPATCH] #11", "not breathing") == 0 || !o.state.Incident(overflowNumber).Waiting() {
		t.Errorf("a call just after an acceptance did not page: %q", *sent)
	}
}

func TestTheOverflowCostsNoMoreForMoreCallersAndEachIsInTheLog(t *testing.T) {
	cost := func(callers int) (texts, entries int) {
		o := newOverload(t, "")
		sent := o.listen()
		o.flood(callers, "!fire barn")
		o.run(10 * time.Minute)
		for i, r := range o.turnedAway {
			if r.Sender != firstInvented+maxOpen+hal.NodeID(i) || r.Message != "!fire barn" || r.Incident != overflowNumber {
				t.Fatalf("record %d is %+v", i, r)
			}
		}
		return len(*sent), len(o.state.Incident(overflowNumber).History)
	}
	fewTexts, fewEntries := cost(100)
	if texts, entries := cost(1000); texts != fewTexts || entries != fewEntries {
		t.Errorf("1000 callers cost %d texts and %d entries, and 100 cost %d and %d", texts, entries, fewTexts, fewEntries)
	}
}

func TestClosingManySparesWhatSomeoneVouchesForAndHoldsUpNoPage(t *testing.T) {
	o := newOverload(t, "")
	o.flood(maxOpen+1, "!fire")
	o.hear(o.direct(2, "!sos"))                                                             // #12
	o.step(event.Input{Order: &event.Order{Verb: event.OrderCall, By: "pat", Kind: "ems"}}) // #13
	o.run(2 * time.Minute)
	o.hear(o.direct(1, "!ack 4"))
	o.run(time.Minute)

	var closed []int
	o.onStep = func(_ event.Input, records []event.Record) {
		for _, record := range records {
			if r, ok := record.(event.Closed); ok && r.Responder == "dispatcher pat" && r.Reason == "flood" {
				closed = append(closed, r.Incident)
			}
		}
	}
	sent := o.listen()
	o.step(event.Input{Order: &event.Order{Verb: event.OrderCloseMany, By: "pat", Incident: 2, Through: 13, Except: []int{6}, Words: "flood"}})
	if !slices.Equal(closed, []int{2, 3, 5, 7, 8, 9, 10}) {
		t.Fatalf("%v were closed", closed)
	}
	o.hear(o.direct(lateCaller, "!fire real"))
	o.run(90 * time.Second)
	page := slices.IndexFunc(*sent, func(text string) bool { return strings.Contains(text, "#14") })
	notice := slices.IndexFunc(*sent, func(text string) bool { return strings.Contains(text, "closed call #2.") })
	if page < 0 || notice < page || countWith(*sent, "!00000001 ", "[CLOSED]") != 1 || countWith(*sent, "7 unaccepted calls in #2-#10") == 0 {
		t.Errorf("these were sent:\n%s", strings.Join(*sent, "\n"))
	}
}

func TestCallingTheOverflowSpamLocksNobodyOut(t *testing.T) {
	o := newOverload(t, "")
	o.flood(maxOpen+1, "!fire")
	standIn := o.state.Incident(overflowNumber).Caller
	if o.hear(o.direct(1, "!spam 11")); o.state.Incident(overflowNumber) != nil || o.state.Node(standIn).Lockout != nil {
		t.Errorf("it is open, or its caller has %+v", o.state.Node(standIn).Lockout)
	}
}
