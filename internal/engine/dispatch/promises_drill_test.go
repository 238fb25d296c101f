package dispatch_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const exerciseMark = "[EXERCISE] "

// drillWitness is what a witness has seen of drills, by the records alone.
type drillWitness struct {
	exercises map[int]bool                 // every exercise incident that there has been
	lastAsked map[hal.NodeID]event.Purpose // of the last question that each was sent
	practised map[hal.NodeID]bool          // sent a page that is not real
	hasPage   map[int][]hal.NodeID         // whose radio confirmed a real page
	inEarnest map[hal.NodeID]bool          // before this step
}

func newDrillWitness() drillWitness {
	return drillWitness{
		exercises: map[int]bool{}, lastAsked: map[hal.NodeID]event.Purpose{}, practised: map[hal.NodeID]bool{},
		hasPage: map[int][]hal.NodeID{}, inEarnest: map[hal.NodeID]bool{},
	}
}

func randomDrills(rng *rand.Rand) string {
	return fmt.Sprintf("drills { ask_again = \"1m\" }\ntest_page \"nightly\" {\n days = [\"mon-sun\"]\n at = \"22:%02d\"\n}\n", rng.IntN(30))
}

var parts = []string{"!drill fire barn", "!drill ems", "!drill 911", "!drill 1", "!drill safe", "!drill help, not a drill", "1", "1", "2", "ok", "!ack", "!ack test", "!spam"}

// drill plays those who order drills, and those who take part.
func (w *witness) drill(rng *rand.Rand) {
	switch rng.IntN(8) {
	case 0:
		w.step(event.Input{Order: &event.Order{
			By: "desk", Kind: "fire", Name: pick(rng, "", "", "north"), For: pick(rng, 2*time.Minute, 10*time.Minute),
			Verb: pick(rng, event.OrderTestPage, event.OrderDrillStart, event.OrderDrillStart, event.OrderDrillCall, event.OrderDrillCall,
				event.OrderDrillEnd, event.OrderRollCall, event.OrderRollCall, event.OrderRollCallEnd),
		}})
	case 1, 2:
		w.hear(w.inSomeManner(rng, pick[hal.NodeID](rng, 1, 2, 0x11, 0x12, 0x14, 0x15), pick(rng, parts...)))
	case 3: // a quiet spell, in which practice pages can go
		for _, inc := range slices.Collect(w.state.Incidents()) {
			w.step(event.Input{Order: &event.Order{By: "desk", Verb: pick(rng, event.OrderAck, event.OrderClose), Incident: inc.Number}})
		}
		verb := pick(rng, event.OrderTestPage, event.OrderDrillCall)
		w.step(event.Input{Order: &event.Order{By: "desk", Verb: verb, Kind: "fire", For: time.Minute}})
		w.run(20 * time.Second)
		if rng.IntN(2) == 0 { // a real call crosses the answer
			w.call(w.direct(0x13, "!fire"))
			w.run(pick(rng, 0, 5*time.Second))
		}
		w.hear(w.direct(pick[hal.NodeID](rng, 1, 2, 3), "!ack"))
	}
}

func (w *witness) checkDrills(in event.Input, records []event.Record) {
	for _, record := range records {
		if _, marked := record.(event.Exercised); !marked {
			w.checkReal(in, record)
		}
	}
	for _, inc := range w.state.ExerciseCalls() {
		if inc.Closure == nil && w.state.Drill().Over {
			w.t.Fatalf("exercise #%d outlasts its drill", inc.Number)
		}
		if w.state.Recent(inc.Number) != nil || w.state.Node(inc.Caller) != nil {
			w.t.Fatalf("exercise #%d shows among what is real", inc.Number)
		}
	}
	for _, o := range w.state.Evidence(w.policy) {
		if w.exercises[o.Incident] {
			w.t.Fatalf("exercise #%d is evidence of a threat", o.Incident)
		}
	}
	for node := range w.state.Nodes() {
		inc := w.state.Incident(node.Incident)
		w.inEarnest[node.ID] = node.Menu != nil || (inc != nil && inc.Triage != nil)
	}
	for r := range w.state.Roll() {
		if w.inEarnest[r.Node] && w.state.StandingOf(r) != dispatch.Called {
			w.t.Fatalf("%s is calling for help, and is listed as %s", r.Node, w.state.StandingOf(r))
		}
	}
}

func (w *witness) checkExercised(record event.Record) {
	switch r := record.(type) {
	case event.Dispatched:
		if !w.exercises[r.Incident] && r.Incident != w.lastSeen+1 {
			w.t.Fatalf("promise 2: exercise #%d doubles a number", r.Incident)
		}
		w.exercises[r.Incident], w.lastSeen = true, max(w.lastSeen, r.Incident)
	case event.Transmitted:
		if !strings.Contains(r.Text, exerciseMark) || r.With != 0 {
			w.t.Fatalf("an exercise sent %q", r.Text)
		}
		if w.checkGivesWay(r); r.Purpose == event.ForPage {
			w.notePractice(r)
		}
	}
}

func (w *witness) checkReal(in event.Input, record event.Record) {
	order, isOrder := record.(event.Ordered)
	for number := range w.exercises {
		encoded := string(w.encode(record))
		about := fmt.Sprint(`"incident":`, number)
		if (strings.Contains(encoded, about+",") || strings.Contains(encoded, about+"}")) && (!isOrder || (!order.Exercise && order.Refused == "")) {
			w.t.Fatalf("a record of exercise #%d is not marked: %s", number, encoded)
		}
	}
	switch r := record.(type) {
	case event.Transmitted:
		w.checkRealText(r)
	case event.Delivery:
		if r.Purpose == event.ForPage && r.Stage == hal.Delivered {
			w.hasPage[r.Incident] = append(w.hasPage[r.Incident], r.To)
		}
	case event.Tested:
		if r.Act == event.DrillAccepted && isBareAck(in) && w.aCallWaits() {
			w.t.Fatal("a bare !ack went to a test page while a real call waited")
		}
	case event.Responded:
		if isBareAck(in) && w.practised[in.Text.From] && !slices.Contains(w.hasPage[r.Incident], in.Text.From) {
			w.t.Fatalf("a bare !ack after a practice page took #%d unseen", r.Incident)
		}
	case event.RollAnswered:
		wasAsked := w.lastAsked[r.Sender] == event.ForRollCall || r.Message == "!safe"
		if w.inEarnest[r.Sender] || (r.Answer == "safe" && !wasAsked) {
			w.t.Fatalf("%q from %s answered the roll call, and not the %s", r.Message, r.Sender, w.lastAsked[r.Sender])
		}
		if node := w.state.Node(r.Sender); r.Answer == "help" && node.Incident == 0 && node.Lockout == nil {
			w.t.Fatalf("promise 1: %q at the roll call went nowhere", r.Message)
		}
	}
}

func (w *witness) checkRealText(r event.Transmitted) {
	if strings.HasPrefix(r.Text, exerciseMark) {
		w.t.Fatalf("a real text is marked: %q", r.Text)
	}
	switch r.Purpose {
	case event.ForTestPage:
		w.checkGivesWay(r)
		w.notePractice(r)
	case event.ForRollCall:
		if w.checkGivesWay(r); w.inEarnest[r.To] {
			w.t.Fatalf("the roll call was put to %s, who is at the menu or in triage", r.To)
		}
		w.lastAsked[r.To] = r.Purpose
	case event.ForMenu, event.ForQuestion:
		w.lastAsked[r.To] = r.Purpose
	}
}

func (w *witness) notePractice(r event.Transmitted) {
	if w.practised[r.To] = true; w.aCallWaits() {
		w.t.Fatalf("%q went out while a real call waited", r.Text)
	}
}

// checkGivesWay leaves out the local network, which has room for all.
func (w *witness) checkGivesWay(r event.Transmitted) {
	var sent *event.Message
	var ready bool
	for m := range w.state.Outbox() {
		if m.ID == r.Message {
			sent = m
		}
		part := m.Parts[0]
		ready = ready || (m.Priority < event.Routine && m.Radio != event.LANRadio && part.Waiting() && part.NotBefore <= w.now)
	}
	if ready && sent.Radio != event.LANRadio {
		w.t.Fatalf("%q went before a real emergency's text", r.Text)
	}
}

func (w *witness) aCallWaits() bool {
	return slices.ContainsFunc(slices.Collect(w.state.Incidents()), (*dispatch.Incident).Waiting)
}

func isBareAck(in event.Input) bool { return in.Text != nil && in.Text.Body == "!ack" }
