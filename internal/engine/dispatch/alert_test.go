package dispatch_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	alertTown = `town "Testville" { timezone = "UTC" }
responder "engine" {
  node  = "!00000001"
  roles = ["fire", "ems", "police"]
}
responder "tanker" {
  node  = "!00000002"
  roles = ["fire"]
}
`
	floodText     = "[ALERT] Flood Warning until 23:00. Move to high ground."
	floodOverText = "[ALERT] Cancelled: Flood Warning."

	inValley hal.NodeID = 0x11
	onHill   hal.NodeID = 0x12
)

var valley, hill = geo.Point{Lat: 40.30, Lon: -74.70}, geo.Point{Lat: 40.40, Lon: -74.70}

// An alertRig has a node in the valley and one on the hill.
type alertRig struct {
	*rig
	heard map[hal.NodeID][]string
	taken event.AlertTaken
}

func newAlertRig(t *testing.T, settings string) *alertRig {
	r := &alertRig{rig: newRig(t, compile(t, alertTown+settings)), heard: map[hal.NodeID][]string{}}
	r.onSend = func(m *event.Message, p hal.Packet) {
		if m.Purpose == event.ForWarning {
			r.heard[m.For] = append(r.heard[m.For], p.Text)
		}
	}
	r.onStep = func(_ event.Input, records []event.Record) {
		for _, record := range records {
			if taken, ok := record.(event.AlertTaken); ok {
				r.taken = taken
			}
		}
	}
	r.boot(false)
	r.move(inValley, valley)
	r.move(onHill, hill)
	return r
}

func (r *alertRig) move(node hal.NodeID, to geo.Point) {
	r.hear(hal.Position{Header: r.header(node), Fix: hal.Fix{Lat: to.Lat, Lon: to.Lon, Uncertainty: 10}})
}

func (r *alertRig) give(messages ...*event.AlertMessage) event.AlertTaken {
	for _, m := range messages {
		r.step(event.Input{Alert: &event.Alert{By: "test", Message: m}})
	}
	return r.taken
}

// expect lets the radio catch up, and checks what a node has heard since the last check.
func (r *alertRig) expect(node hal.NodeID, texts ...string) {
	r.t.Helper()
	r.run(2 * time.Minute)
	if diff := cmp.Diff(texts, r.heard[node]); diff != "" {
		r.t.Errorf("%s heard (-want +got):\n%s", node, diff)
	}
	delete(r.heard, node)
}

func (r *alertRig) view() report.View {
	return report.View{State: r.state, Policy: r.policy, Now: r.now}
}

func within(center geo.Point) event.AlertArea {
	return event.AlertArea{Circles: []event.AlertCircle{{Point: center, Radius: 1000}}}
}

// flood is a message about the valley, sent some seconds after the epoch.
func flood(msgType, id string, second int, cites ...string) *event.AlertMessage {
	m := &event.AlertMessage{
		AlertName: event.AlertName{Sender: "county", Identifier: id},
		Sent:      epoch.Add(time.Duration(second) * time.Second), Status: "Actual", Type: msgType, Scope: "Public",
		Infos: []event.AlertInfo{{
			Language: "en-US", Event: "Flood Warning", Severity: "Severe", Expires: epoch.Add(time.Hour),
			Headline: "Flood Warning issued as " + id, Instruction: "Move to high ground.", Areas: []event.AlertArea{within(valley)},
		}},
	}
	for _, cited := range cites {
		m.References = append(m.References, event.AlertName{Sender: "county", Identifier: cited})
	}
	return m
}

func TestRealAlertsWarnANodeInsideAndNotOneOutside(t *testing.T) {
	for _, c := range []struct {
		file            string
		inside, outside geo.Point
		text            string
	}{
		{"nws_hurricane_warning_cap12.xml", geo.Point{Lat: 30.214, Lon: -92.374}, geo.Point{Lat: 30.224, Lon: -92.02}, "[ALERT] Hurricane Warning until 17:15."},
		{"nws_severe_thunderstorm_cap11.xml", geo.Point{Lat: 39.03, Lon: -90.68}, geo.Point{Lat: 38.91, Lon: -90.80}, "[ALERT] Severe Thunderstorm Warning until 03:30. SEVERE THUNDERSTORMS PRODUCE DAMAGING WIND IN EXCESS OF 60 MILES PER HOUR...DESTRUCTIVE HAIL...DEADLY LIGHTNING...AND VERY HEAVY RAIN."},
	} {
		raw, err := os.ReadFile("../../../../shared/data/cap/" + c.file)
		if err != nil {
			t.Skip("the alerts in ../shared/data/cap are not here")
		}
		m, err := capxml.Parse(raw)
		if err != nil {
			t.Fatal(err)
		}
		r := newAlertRig(t, "")
		r.move(inValley, c.inside)
		r.move(onHill, c.outside)
		if taken := r.give(m); taken.State != event.AlertExpired || !strings.Contains(taken.Reason, "the gateway's clock says 2026-03-07 22:00") {
			t.Errorf("years later: %+v", taken)
		}
		r.expect(inValley)

		r.skew = m.Sent.Sub(epoch)
		r.give(m)
		r.expect(inValley, c.text)
		r.expect(onHill)
	}
}

func TestANodeIsWarnedOnceThroughRestartsRepeatsAndIdleUpdates(t *testing.T) {
	r := newAlertRig(t, "")
	if taken := r.give(flood("Alert", "a", 0)); taken.State != event.AlertActive || taken.Warned != 1 {
		t.Errorf("%+v", taken)
	}
	r.expect(inValley, floodText)
	r.expect(onHill)

	r.boot(false)
	if taken := r.give(flood("Alert", "a", 0)); taken.State != event.AlertDuplicate {
		t.Errorf("%+v", taken)
	}
	r.move(inValley, hill)
	r.give(flood("Update", "b", 1, "a"))
	r.move(inValley, valley)
	wider := flood("Update", "c", 2, "b")
	wider.Infos[0].Areas = append(wider.Infos[0].Areas, within(hill))
	r.give(wider)
	r.expect(inValley)
	r.expect(onHill, floodText)

	r.boot(false)
	r.move(0x13, valley)
	r.expect(0x13, floodText)
}

func TestAnUpdateWithNewAdviceOrALaterEndWarnsAgain(t *testing.T) {
	r := newAlertRig(t, "")
	r.give(flood("Alert", "a", 0))
	r.expect(inValley, floodText)

	leave := flood("Update", "b", 1, "a")
	leave.Infos[0].Responses = []string{"Evacuate"}
	r.give(leave)
	r.expect(inValley, "[ALERT] Flood Warning until 23:00. EVACUATE. Move to high ground.")

	r.give(flood("Update", "c", 2, "b"))
	r.expect(inValley, floodText)

	longer := flood("Update", "d", 3, "c")
	longer.Infos[0].Expires = epoch.Add(30 * time.Hour)
	r.give(longer)
	r.expect(inValley, "[ALERT] Flood Warning until 2026-03-09 04:00. Move to high ground.")
}

func TestACancelWithdrawsWhatWaitsAndTellsThoseWhoHeard(t *testing.T) {
	r := newAlertRig(t, "")
	r.give(flood("Alert", "a", 0))
	r.expect(inValley, floodText)
	r.move(onHill, valley)
	r.give(flood("Cancel", "x", 1, "a"))
	r.move(0x13, valley)
	r.expect(inValley, floodOverText)
	r.expect(onHill)
	r.expect(0x13)
}

func TestACancelHoldsInEveryOrderOfArrival(t *testing.T) {
	for _, cancelCites := range []string{"a", "b"} {
		messages := map[rune]*event.AlertMessage{'a': flood("Alert", "a", 0), 'b': flood("Update", "b", 1, "a"), 'x': flood("Cancel", "x", 2, cancelCites)}
		for _, order := range []string{"abx", "axb", "bax", "bxa", "xab", "xba"} {
			r := newAlertRig(t, "")
			for _, name := range order {
				r.give(messages[name])
				r.boot(false)
			}
			r.run(time.Minute)
			if areas := r.view().AlertAreas(); len(areas) > 0 || len(r.heard) > 0 {
				t.Errorf("%s, cancelling %s: %d fences, heard %v", order, cancelCites, len(areas), r.heard)
			}
		}
	}
}

func TestACancelForPartOfAnAreaLeavesItsTwinUpdate(t *testing.T) {
	r := newAlertRig(t, "")
	r.give(flood("Alert", "a", 0))
	r.expect(inValley, floodText)
	r.give(flood("Update", "b", 5, "a"), flood("Cancel", "x", 5, "a"))
	r.move(onHill, valley)
	r.expect(inValley)
	r.expect(onHill, floodText)
}

func TestMessagesThatCiteEachOtherHangNothing(t *testing.T) {
	r := newAlertRig(t, "")
	r.give(flood("Update", "a", 0, "b", "a"), flood("Update", "b", 1, "a"), flood("Cancel", "x", 2, "a"), flood("Alert", "c", 3))
	r.expect(inValley, floodText)
}

func TestExpiryRunsInGatewayTime(t *testing.T) {
	for _, skew := range []time.Duration{0, 48 * time.Hour, -48 * time.Hour} {
		r := newAlertRig(t, "")
		r.held = true
		r.give(flood("Alert", "a", 0))
		r.skew = skew
		r.run(time.Hour - time.Second)
		if len(r.view().AlertAreas()) != 1 || r.state.Idle() {
			t.Errorf("clock moved by %v: it ended early", skew)
		}
		r.run(time.Second)
		if alert := r.view().Alerts()[0]; alert.State != event.AlertExpired || !r.state.Idle() {
			t.Errorf("clock moved by %v: %s, outbox idle: %t", skew, alert.State, r.state.Idle())
		}
	}
}

func TestAClockYearsBehindDoesNotProlongAnAlert(t *testing.T) {
	r := newAlertRig(t, "")
	r.skew = -50 * 365 * 24 * time.Hour
	r.give(flood("Alert", "a", 0))
	r.expect(inValley, floodText)
	r.run(time.Hour)
	if alert := r.view().Alerts()[0]; alert.State != event.AlertExpired || !alert.ClockBehind {
		t.Errorf("%+v", alert)
	}
}

func TestAnAlertThatEndedDuringAnOutageOfUnknownLengthIsOver(t *testing.T) {
	r := newAlertRig(t, "")
	r.give(flood("Alert", "a", 0))
	r.now, r.skew = r.now.Add(time.Second), 5*time.Hour
	r.boot(true)
	r.expect(inValley)
}

func TestAnAlertForLaterWaits(t *testing.T) {
	r := newAlertRig(t, "")
	m := flood("Alert", "a", 0)
	m.Infos[0].Effective = epoch.Add(30 * time.Minute)
	if taken := r.give(m); taken.State != event.AlertPending {
		t.Errorf("%+v", taken)
	}
	r.expect(inValley)
	r.run(28 * time.Minute)
	r.expect(inValley, floodText)
}

func TestADrillWarnsNobodyAndCannotTouchARealAlert(t *testing.T) {
	for _, status := range []string{"Test", "Exercise", "Draft", "System"} {
		r := newAlertRig(t, "")
		drill, cancel := flood("Alert", "a", 0), flood("Cancel", "x", 1, "a")
		drill.Status, cancel.Status = status, status
		if taken := r.give(drill); taken.State != event.AlertWithheld || !strings.Contains(taken.Reason, status) {
			t.Errorf("%+v", taken)
		}
		r.expect(inValley)
		r.give(flood("Alert", "a", 0), cancel)
		r.expect(inValley, floodText)
	}
}

func TestAWithheldAlertSaysWhy(t *testing.T) {
	for reason, change := range map[string]func(*event.AlertMessage){
		"its scope is Restricted":    func(m *event.AlertMessage) { m.Scope = "Restricted" },
		"its severity is Moderate":   func(m *event.AlertMessage) { m.Infos[0].Severity = "Moderate" },
		"the danger has passed":      func(m *event.AlertMessage) { m.Infos[0].Responses = []string{"AllClear"} },
		"no polygon, circle or":      func(m *event.AlertMessage) { m.Infos[0].Areas = nil },
		"none of its geocodes (X01)": func(m *event.AlertMessage) { m.Infos[0].Areas = []event.AlertArea{{Geocodes: []string{"X01"}}} },
		"no info block":              func(m *event.AlertMessage) { m.Infos = nil },
	} {
		r, m := newAlertRig(t, ""), flood("Alert", "a", 0)
		change(m)
		r.give(m)
		r.expect(inValley)
		if alert := r.view().Alerts()[0]; alert.State != event.AlertWithheld || !strings.Contains(alert.Reason, reason) {
			t.Errorf("%s, because %q; want %q", alert.State, alert.Reason, reason)
		}
	}
}

func TestAListedGeocodeCoversTheTownshipUnlessAShapeSaysMore(t *testing.T) {
	const unlocated hal.NodeID = 1
	r := newAlertRig(t, "")
	m := flood("Alert", "a", 0)
	m.Infos[0].Areas[0].Geocodes = []string{"NJC021"}
	r.give(m)
	r.expect(unlocated)

	r.apply(compile(t, alertTown+`alerts { geocodes = ["njc021"] }`))
	r.expect(unlocated, floodText)
	r.expect(onHill)

	m = flood("Update", "b", 1, "a")
	m.Infos[0].Areas = []event.AlertArea{{Geocodes: []string{"NJC021"}}}
	r.give(m)
	r.expect(onHill, floodText)
	r.expect(inValley, floodText)
}

func TestABlurredNodeThatMayBeInsideIsWarned(t *testing.T) {
	r := newAlertRig(t, "")
	r.hear(hal.Position{Header: r.header(0x13), Fix: hal.Fix{Lat: valley.Lat + 0.02, Lon: valley.Lon, Uncertainty: 2900}})
	r.move(onHill, geo.Point{Lat: valley.Lat + 0.02, Lon: valley.Lon})
	r.give(flood("Alert", "a", 0))
	r.expect(0x13, floodText)
	r.expect(onHill)
}

func TestThePolicyChoosesTheLanguageAndTheText(t *testing.T) {
	r := newAlertRig(t, `alerts { languages = ["de", "es"] }
message "alert" { text = "[ALERTA] {kind}: {words}" }`)
	m := flood("Alert", "a", 0)
	spanish := m.Infos[0]
	spanish.Language, spanish.Event = "es-US", "Inundación"
	spanish.Instruction = "Suba ya. " + strings.Repeat("Más ", 50) + "fin."
	m.Infos = append(m.Infos, spanish)
	r.give(m)
	r.expect(inValley, "[ALERTA] Inundación: Suba ya.")
}

func TestACrowdIsWarnedOnceEachAndEveryPageGoesFirst(t *testing.T) {
	const crowd = 300 // more than the outbox takes at once
	r := newAlertRig(t, "")
	for i := range hal.NodeID(crowd - 1) {
		r.move(0x1000+i, valley)
	}
	m := flood("Alert", "a", 0)
	m.Infos[0].Expires = epoch.Add(12 * time.Hour)
	r.held = true
	r.give(m)
	r.run(10 * time.Minute) // past the scheduler's patience
	r.hear(r.direct(onHill, "!fire barn"))

	count, pages := r.onSend, 0
	r.onSend = func(m *event.Message, p hal.Packet) {
		count(m, p)
		if m.Purpose == event.ForPage && len(r.heard) == 0 {
			pages++
		}
	}
	r.held = false
	r.run(time.Minute)
	r.hear(r.direct(1, "!ack"))
	r.run(2 * time.Hour)
	if pages != 2 || len(r.heard) != crowd {
		t.Errorf("%d of 2 pages went before any warning, and %d of %d nodes were warned", pages, len(r.heard), crowd)
	}
	for node, texts := range r.heard {
		if len(texts) != 1 {
			t.Errorf("%s heard %q", node, texts)
		}
	}
}

func TestOpenAndRememberedAlertsAreBounded(t *testing.T) {
	r := newAlertRig(t, "")
	for i := range 201 {
		r.give(flood("Alert", fmt.Sprint(i), 0))
	}
	if r.taken.State != event.AlertRefused || !strings.Contains(r.taken.Reason, "too many") {
		t.Errorf("%+v", r.taken)
	}
	for i := range 5 {
		cancel := flood("Cancel", fmt.Sprint("x", i), 1)
		for j := range 500 {
			cancel.References = append(cancel.References, event.AlertName{Sender: cancel.Identifier, Identifier: fmt.Sprint(j)})
		}
		r.give(cancel)
	}
	if kept, fences := len(slices.Collect(r.state.Alerts())), len(r.view().AlertAreas()); kept != 2000 || fences != 200 {
		t.Errorf("%d remembered, %d in force", kept, fences)
	}
	r.expect(inValley, floodText)
}
