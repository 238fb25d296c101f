package meshtastic

import (
	"bytes"
	"context"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

const (
	self                = fakenode.ID
	engine   hal.NodeID = 0xeeff0011
	resident hal.NodeID = 0xaabbccdd
)

var (
	engineKey  = fakenode.KeyOf(engine)
	enginePeer = fakenode.Peer{ID: engine, Name: "Engine 22", Position: &fakenode.Place{Lat: 40.28, Lon: -74.73}}
)

func page(text string) hal.Packet {
	return hal.Packet{Ref: 7, Kind: hal.SendText, To: engine, Text: text, Key: engineKey, Name: "Engine 22"}
}

// A rig is a running client and the events that it has reported.
type rig struct {
	*Client
	t        testing.TB
	node     *fakenode.Node // nil if the test plays the node itself
	events   chan hal.Event
	logged   bytes.Buffer
	patience time.Duration
	stop     func()
}

func newRig(t testing.TB, node *fakenode.Node, address string) *rig {
	t.Helper()
	r := &rig{t: t, node: node, events: make(chan hal.Event, 4*readAhead), patience: time.Hour}
	log := slog.New(slog.NewTextHandler(&r.logged, &slog.HandlerOptions{Level: slog.LevelDebug}))
	var err error
	if r.Client, err = New(address, log); err != nil {
		t.Fatal(err)
	}
	return r
}

// plugInto replaces the client's address with connections that the test makes.
func (r *rig) plugInto(serial bool, open func() (stream, error)) {
	at := endpoint{name: "bench", serial: serial, open: func(context.Context) (stream, error) { return open() }}
	r.find = func() ([]endpoint, error) { return []endpoint{at}, nil }
}

func (r *rig) start() {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		r.Run(ctx, func(e hal.Event) { r.events <- e })
	}()
	r.stop = func() {
		cancel()
		<-done
	}
	r.t.Cleanup(r.stop)
}

// A bench is a client piped to a fake node, on a fake clock.
type bench struct {
	serial  bool
	options string
	prepare func(*fakenode.Node)
}

// run calls test once the client has reported the handshake.
func (b bench) run(t *testing.T, test func(*testing.T, *rig)) {
	t.Helper()
	b.runFromStart(t, func(t *testing.T, r *rig) {
		next[hal.Connected](r)
		test(t, r)
	})
}

func (b bench) runFromStart(t *testing.T, test func(*testing.T, *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		node := fakenode.New(enginePeer)
		t.Cleanup(node.Close)
		if b.prepare != nil {
			b.prepare(node)
		}
		r := newRig(t, node, "auto"+b.options)
		r.plugInto(b.serial, func() (stream, error) { return node.Pipe(b.serial), nil })
		r.start()
		test(t, r)
	})
}

// next returns the next event, which must be an E.
func next[E hal.Event](r *rig) (event E) {
	r.t.Helper()
	select {
	case got := <-r.events:
		event, ok := got.(E)
		if !ok {
			r.t.Fatalf("got the event %T%+v, want a %T", got, got, event)
		}
		return event
	case <-time.After(r.patience):
		r.t.Fatalf("no %T came", event)
		return event
	}
}

// drain returns the events that come without any time passing on the fake clock.
func (r *rig) drain() (events []hal.Event) {
	synctest.Wait()
	for len(r.events) > 0 {
		events = append(events, <-r.events)
	}
	return events
}

func (r *rig) send(p hal.Packet) hal.Receipt { return r.Send(r.t.Context(), p) }

// mustSend waits for the packet's turn, and expects the node to take it.
func (r *rig) mustSend(p hal.Packet) {
	r.t.Helper()
	time.Sleep(r.Wait(p.Kind))
	same(r.t, hal.Receipt{Ref: p.Ref, Stage: hal.Sent}, r.send(p))
}

func same[T any](t testing.TB, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got, protocmp.Transform()); diff != "" {
		t.Fatalf("-want +got:\n%s", diff)
	}
}

func contains(t testing.TB, text, want string) {
	t.Helper()
	if !strings.Contains(text, want) {
		t.Errorf("%q lacks %q", text, want)
	}
}

func frameOf(t testing.TB, msg proto.Message) []byte {
	t.Helper()
	frame, err := encodeFrame(msg)
	if err != nil {
		t.Fatal(err)
	}
	return frame
}
