package board_test

import (
	"fmt"
	"net"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/atlas"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/board"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const watchesHopewell = `
bridge "peers" "county" { url = "mqtt://%s" }
peer "hopewell" {
  name = "Hopewell"
  key  = "AQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="
  role = "township"
}
`

func TestInABrowserACountySeesATownshipsMaydayOnTheBoardAndTheMap(t *testing.T) {
	muteBroker, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer muteBroker.Close()
	routes := func(rig *consoletest.Rig) []api.Route {
		return append(board.Routes(rig.Gateway), atlas.Routes(rig.Gateway, t.TempDir())...)
	}
	rig := consoletest.Start(t, consoletest.Options{Policy: consoletest.Policy + fmt.Sprintf(watchesHopewell, muteBroker.Addr()), Routes: routes})
	tab := rig.Browser(access.Viewer)
	tab.WaitText("township · never heard")

	m := event.PeerMessage{Role: "county", Incident: &event.PeerIncident{
		ID: "7", Version: 1, Number: 7, Fix: &event.PeerFix{Fix: hal.Fix{Lat: 40.39, Lon: -74.76, Uncertainty: 10}},
		Needs: []event.PeerNeed{{Kind: "sos", Call: "a", Calls: []event.Mark{"a"}, Origin: "mayday", Words: "<b>trapped</b>"}},
	}}
	rig.Gateway.View(func(v report.View) { m.Echo = v.Now })
	if _, err := rig.Gateway.Receive(t.Context(), event.Input{Peer: &event.Peer{From: "hopewell", Message: &m}}); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{"Hopewell #7 SOS", "Mayday", "<b>trapped</b>"} {
		tab.WaitText(text)
	}
	tab.Go("#/map")
	tab.WaitText("Hopewell #7 SOS MAYDAY")
}
