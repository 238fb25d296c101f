package board_test

import (
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const submit = "dialog button[type=submit]"

func TestInABrowserARadioCallIsAcceptedAnsweredAndClosed(t *testing.T) {
	d := start(t)
	tab := d.Browser(access.Dispatcher)
	tab.WaitText("No open incidents.")

	d.Name(resident, "12 Birch Lane")
	d.Place(resident, 40.3, -74.7)
	d.Text(resident, "!fire barn")
	tab.WaitText("#1 FIRE, 12 Birch Lane: not accepted")
	tab.Wait(`document.title === "(1) SOS · Tocsin"`)
	for _, text := range []string{"40.30000, -74.70000 (±10 m,", "default_fire", "delivered"} {
		tab.WaitText(text)
	}

	// A more urgent call ends the silence, and takes neither the selection nor the focus.
	tab.Press("Silence until the next call")
	tab.WaitText("Silenced")
	tab.Eval(`document.querySelector("[data-action=accept]").focus()`, nil)
	d.mayday("alpha", "trapped")
	tab.WaitText("#2 MAYDAY, alpha: not accepted")
	tab.WaitText("Silence until the next call")
	tab.Wait(`document.activeElement.matches("[data-action=accept][data-key='1']")`)

	tab.Click("[data-action=accept]")
	tab.Choose("dialog select", "engine")
	tab.Click(submit)
	d.AwaitText(resident, "Engine 22 accepted call #1. Help is coming.")
	tab.WaitText("✓ accepted")

	tab.Click("[data-action=message]")
	tab.Type("dialog textarea", "Stay out of the barn.")
	tab.Click(submit)
	d.AwaitText(resident, "Stay out of the barn.")
	tab.WaitText("Stay out of the barn.")

	tab.Press("Alert a fence")
	tab.Type("dialog textarea", "Close your windows.")
	tab.WaitText("1 recipient, 1 radio packet")
	tab.Click(submit)
	d.AwaitText(resident, "[ALERT] Testville: Close your windows.")

	tab.Click("[data-action=close]")
	tab.Type("dialog input", "put out")
	tab.Click(submit)
	tab.WaitText("by dispatcher dispatcher: put out")
	tab.Wait(`document.querySelector(".board-closed a[href='#/audit/incident/1']")`)

	tab.Press("Walk-in call")
	tab.Choose("dialog [name=kind]", "ems")
	tab.Type("dialog [name=place]", "Mill Road")
	tab.Click(submit)
	tab.WaitText("Write the position like")
	tab.Type("dialog [name=place]", "40.31, -74.71")
	tab.Click(submit)
	d.AwaitText(consoletest.Medic, "#3 EMS | taken by dispatch | From: Dispatcher dispatcher | GPS: 40.31000,-74.71000 ±100m")
	tab.Wait(`location.hash === "#/board/3"`)
}

func TestInABrowserMarkupStaysTextAndLossesAreSaid(t *testing.T) {
	const name, words, note, chat = "<b>Birch</b>", "<img src=x onerror=alert(1)>", "<script>alert(2)</script>", "<u>hello</u>"
	d := start(t)
	d.Name(resident, name)
	d.radioCall(resident, "!fire "+words)
	d.mayday("alpha", note)
	d.Text(0x21, chat)

	tab := d.Browser(access.Viewer)
	for _, text := range []string{name, "img src=x onerror=alert(1)>", note, chat} {
		tab.WaitText(text)
	}
	tab.Go("#/board/1")
	tab.Wait(`document.querySelector(".board-detail[data-key='1']")`)
	tab.Wait(`!document.querySelector(":is(#page, #banner) :is(b, img, script, u), #page button")`)
	if banner := tab.Text("#banner [role=alert]"); !strings.Contains(banner, name) {
		t.Errorf("the banner says %q", banner)
	}
	tab.WaitText("The browser is blocking the alarm sound.")
	tab.Keys("a")
	tab.WaitGone("The browser is blocking")
	tab.Go("#/board/9")
	tab.WaitText("There is no incident #9")

	d.Cut(true)
	tab.WaitText("This page has lost the gateway")
	d.radioCall(0x22, "!ems fell off a ladder")
	d.Cut(false)
	tab.WaitText("fell off a ladder")
	tab.WaitGone("This page has lost the gateway")

	d.Radio.Report(hal.Disconnected{})
	tab.WaitText("The gateway has lost its radio")
}
