package field_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func TestAPhoneAnswersAPageAndShowsMarkupAsText(t *testing.T) {
	rig := start(t)
	tab := rig.Browser(access.Responder)
	tab.WaitText("No pages.")
	tab.WaitText("Here: responder")

	rig.Name(consoletest.Resident, "<i>Birch</i>")
	rig.Place(consoletest.Resident, 40.3, -74.7)
	rig.Text(consoletest.Resident, "!fire <img src=x> barn")
	tab.WaitText("<img src=x> barn")
	tab.WaitText("From <i>Birch</i>")
	tab.WaitText("[DISPATCH] #1 FIRE")
	for _, in := range []event.LAN{{Type: event.LANRaise, Text: "<b>trapped</b>"}, {Type: event.LANChat, Text: "<b>wind</b>"}} {
		in.Room, in.Client = "DISPATCH", "R-02"
		if err := rig.Gateway.Submit(in); err != nil {
			t.Fatal(err)
		}
	}
	tab.WaitText("Mayday from R-02: ‹b›trapped")
	tab.WaitText("‹b›wind")
	tab.Wait(`!document.querySelector(".page-responder :is(img, i, b)")`)

	tab.Press("Accept")
	rig.AwaitText(consoletest.Resident, "Engine 22 accepted call #1")
	tab.Press("En route")
	tab.Press("On scene")
	tab.Press("Close")
	tab.Press("Close it")
	tab.WaitGone("From <i>Birch</i>")
}

func TestAPhoneShowsThatACallerFellSilent(t *testing.T) {
	rig := start(t, `menu { timeout = "1s" }`)
	tab := rig.Browser(access.Responder)
	rig.Text(consoletest.Resident, "!911")
	tab.WaitText("NO RESPONSE: the caller asked for help and fell silent.")
}

// fixFromAMinuteAgo stands in for the phone's receiver.
const fixFromAMinuteAgo = `void (navigator.geolocation.watchPosition = (found) => setTimeout(found, 0,
	{coords: {latitude: 40.3, longitude: -74.7, accuracy: 8}, timestamp: Date.now() - 60000}))`

func TestTheOutboxSurvivesAReloadOutOfRangeAndDrainsByPriority(t *testing.T) {
	rig := start(t)
	tab := rig.Browser(access.Responder)
	tab.WaitText("This page reloads even while you are out of range.")
	rig.Cut(true)
	tab.Reload()
	tab.WaitText("Not connected")

	tab.Type(".compose input", "wind is turning")
	tab.Press("Send")
	tab.Eval(fixFromAMinuteAgo, nil)
	tab.Press("Share my position")
	tab.WaitText("2 messages are waiting")
	tab.Press("Mayday")
	tab.Type("dialog input", "trapped")
	tab.Press("Send mayday")
	tab.Reload()
	tab.WaitText("3 messages are waiting")
	tab.WaitText("Your mayday is NOT confirmed yet")

	rig.Cut(false)
	tab.WaitText("The gateway has your mayday.")
	tab.Wait(`!Object.keys(localStorage).some((key) => key.startsWith("outbox/"))`)
	rig.AwaitText(consoletest.Medic, "trapped")
	sent := messagesInTheLog(t, rig)
	inOrder := func(in event.LAN, want event.LANType) bool { return in.Type == want }
	if !slices.EqualFunc(sent, []event.LANType{event.LANRaise, event.LANLocation, event.LANChat}, inOrder) {
		t.Fatalf("the gateway had %+v", sent)
	}
	if age := sent[1].Fix.Age; age.Minutes() < 1 {
		t.Errorf("the fix arrived as %v old", age)
	}

	tab.Press("Clear my mayday")
	tab.Press("I am safe")
	rig.AwaitText(consoletest.Medic, "[CANCELLED]")
	tab.WaitGone("mayday")
}

func messagesInTheLog(t *testing.T, rig *consoletest.Rig) (messages []event.LAN) {
	var log strings.Builder
	if err := rig.Gateway.Export(t.Context(), &log); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(log.String()) {
		var in event.Input
		if json.Unmarshal([]byte(line), &in) == nil && in.LAN != nil && in.LAN.MsgID != "" {
			messages = append(messages, *in.LAN)
		}
	}
	return messages
}
