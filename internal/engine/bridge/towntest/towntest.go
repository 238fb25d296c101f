// Package towntest runs a whole gateway, with no radio, for the tests of a type of link.
package towntest

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const basePolicy = `
town "Testville" { timezone = "UTC" }
responder "engine" {
  node  = "!00000001"
  roles = ["fire"]
}
responder "medic" {
  node  = "!00000002"
  roles = ["ems", "police"]
}
bridges {
  retry_after   = "10ms"
  retry_at_most = "100ms"
}
`

// Patience bounds a wait that should be short; nothing is timed by it.
const Patience = 5 * time.Minute

// Awkward has all that might break a line, a list or markup.
const Awkward = "a;b#c\r\nTEXT;01;\x00\x1b\x85\u2028\uFFFE <b a='1'>&amp;\"]]></remarks> José 火事 حريق \xff"

// A Town is a gateway's folder, and the gateway that runs on it.
type Town struct {
	t       testing.TB
	folder  engine.Folder
	gateway *engine.Gateway
	stop    func()

	mu      sync.Mutex
	records []event.Record
}

// Start runs a gateway, whose policy has a block more, until the test ends.
func Start(t testing.TB, block string) *Town {
	town := &Town{t: t, folder: engine.Folder(t.TempDir())}
	town.must(os.MkdirAll(town.folder.Policies(), 0o750))
	town.must(os.WriteFile(filepath.Join(town.folder.Policies(), "town.hcl"), []byte(basePolicy+block), 0o600))
	town.Resume()
	return town
}

// Stop ends the gateway in good order.
func (town *Town) Stop() { town.stop() }

// Resume starts the gateway again after Stop.
func (town *Town) Resume() {
	g, err := engine.Open(engine.Config{Folder: town.folder, Observe: town.observe})
	town.must(err)
	before := len(Records[event.System](town))
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = g.Run(ctx) })
	town.gateway, town.stop = g, sync.OnceFunc(func() {
		cancel()
		running.Wait()
		_ = g.Close()
	})
	town.t.Cleanup(town.stop)
	Await(town.t, "the gateway", func() bool { return len(Records[event.System](town)) > before })
}

// Call opens an incident. Its place may be nil.
func (town *Town) Call(kind, words string, place *hal.Fix) (incident int) {
	done, err := town.gateway.Order(event.Order{Verb: event.OrderCall, By: "desk", Kind: kind, Words: words, Place: place})
	town.must(err)
	return done.Incident
}

// Close ends an incident.
func (town *Town) Close(incident int) { town.order(event.OrderClose, incident) }

// Spam ends an incident as a false call.
func (town *Town) Spam(incident int) { town.order(event.OrderSpam, incident) }

func (town *Town) order(verb event.OrderVerb, incident int) {
	_, err := town.gateway.Order(event.Order{Verb: verb, By: "desk", Incident: incident})
	town.must(err)
}

// AwaitLink waits until the first link's health is as wanted, and returns it.
func (town *Town) AwaitLink(wanted func(report.Bridge) bool) (link report.Bridge) {
	town.t.Helper()
	Await(town.t, "the link", func() bool {
		link = town.gateway.Health().Bridges[0]
		return wanted(link)
	})
	return link
}

// Drained is true of a link that is up and has nothing to send.
func Drained(link report.Bridge) bool { return link.State == report.BridgeUp && link.Waiting == 0 }

// Down is true of a link that is down.
func Down(link report.Bridge) bool { return link.State == report.BridgeDown }

// Records returns the records of one type, from every run.
func Records[R event.Record](town *Town) (found []R) {
	town.mu.Lock()
	defer town.mu.Unlock()
	for _, record := range town.records {
		if r, ok := record.(R); ok {
			found = append(found, r)
		}
	}
	return found
}

// Await polls for something that another goroutine or process will do.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func (town *Town) observe(record event.Record) {
	town.mu.Lock()
	defer town.mu.Unlock()
	town.records = append(town.records, record)
}

func (town *Town) must(err error) {
	town.t.Helper()
	if err != nil {
		town.t.Fatal(err)
	}
}
