package fireline_test

import (
	"context"
	"errors"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim"
)

func newFolder(t *testing.T) engine.Folder {
	folder := engine.Folder(t.TempDir())
	town := filepath.Join(folder.Policies(), "town.hcl")
	if err := errors.Join(os.Mkdir(folder.Policies(), 0o750), os.WriteFile(town, []byte(consoletest.Policy), 0o600)); err != nil {
		t.Fatal(err)
	}
	return folder
}

// run serves a hub with no guard until stop is called or the test ends.
func run(t *testing.T, folder engine.Folder, radios ...hal.Radio) (url string, stop func()) {
	hub := fireline.New(nil)
	g, err := engine.Open(engine.Config{Folder: folder, Radios: radios, LAN: hub})
	if err != nil {
		t.Fatal(err)
	}
	hub.Attach(g)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- g.Run(ctx) }()
	server := httptest.NewServer(hub)
	stop = sync.OnceFunc(func() {
		cancel()
		if err := errors.Join(<-done, g.Close()); err != nil {
			t.Error(err)
		}
		server.Close()
	})
	t.Cleanup(stop)
	return server.URL, stop
}

func TestAnSOSItsPositionAndItsMsgIDSurviveARestart(t *testing.T) {
	t.Parallel()
	folder := newFolder(t)
	url, stop := run(t, folder)
	a := dial(t, url, nil)
	a.join("I1", "A")
	const sos = `{"type":"SOS_RAISE","msgId":"sos","note":"trapped"}`
	a.deliver(`{"type":"LOCATION_UPDATE","msgId":"here","lat":1,"lng":2}`)
	a.deliver(sos)
	stop()
	_ = a.expectEnd()

	url, _ = run(t, folder)
	b := dial(t, url, nil)
	b.join("I1", "B")
	same(t, b.snapshot, `{"type":"INCIDENT_SNAPSHOT","incidentId":"I1","responders":["B"],
		"locations":{"A":{"lat":1,"lng":2}},"sos":{"A":{"note":"trapped"}}}`)
	a = dial(t, url, nil)
	a.join("I1", "A")
	a.send(sos)
	a.until("ACK_MSG", "sos")
	b.expect(`{"type":"PRESENCE_JOIN","incidentId":"I1","responderId":"A"}`)
	b.expectNothing()
}

func TestAMaydayPagesOverTheSimulatedMesh(t *testing.T) {
	t.Parallel()
	heard := make(chan string, 100)
	nodes := []sim.Node{{ID: consoletest.Engine, Lat: 40.3, Lon: -74.7}, {ID: consoletest.Medic, Lat: 40.3, Lon: -74.7}}
	mesh := sim.New(sim.Node{ID: 0xfeed, Lat: 40.3, Lon: -74.7}, nodes, 1000, func(_ hal.NodeID, text string) { heard <- text })
	url, _ := run(t, newFolder(t), mesh)
	a := dial(t, url, nil)
	a.join("RIDGE", "R-01")
	a.deliver(`{"type":"LOCATION_UPDATE","msgId":"1","lat":40.31,"lng":-74.71,"accuracy":8}`)
	a.deliver(`{"type":"SOS_RAISE","msgId":"2","note":"trapped, sector 7"}`)
	select {
	case page := <-heard:
		for _, want := range []string{"MAYDAY", "From: R-01", "40.31000,-74.71000 ±8m", "trapped, sector 7"} {
			if !strings.Contains(page, want) {
				t.Errorf("%q lacks %q", page, want)
			}
		}
	case <-time.After(patience):
		t.Fatal("nobody was paged")
	}
	mesh.Say(consoletest.Engine, "!ack 1", true)
	a.until("CHAT_SEND", "Engine 22 accepted call #1")
}
