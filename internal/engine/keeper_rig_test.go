package engine

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim"
)

const day = 24 * time.Hour

// A plainRadio reaches every node at once, and reports its load each minute.
type plainRadio struct {
	site   *site
	events chan hal.Event
	lastID atomic.Uint32
}

func (*plainRadio) Name() string                      { return "plain" }
func (*plainRadio) Wait(hal.PacketKind) time.Duration { return 0 }

var plainConnected = hal.Connected{Self: 0x100, Region: "US", Preset: "LONG_FAST", HopLimit: 3}

func (r *plainRadio) Run(ctx context.Context, report func(hal.Event)) {
	report(plainConnected)
	minutes := time.NewTicker(time.Minute)
	defer minutes.Stop()
	for {
		select {
		case <-minutes.C:
			report(hal.Load{Channel: 0.05})
		case e := <-r.events:
			report(e)
		case <-ctx.Done():
			return
		}
	}
}

func (r *plainRadio) Send(_ context.Context, p hal.Packet) hal.Receipt {
	if p.Kind == hal.SendText {
		r.site.change(func() { r.site.heard = append(r.site.heard, p.To.String()+" "+p.Text) })
		time.AfterFunc(time.Second, func() { r.events <- hal.Receipt{Ref: p.Ref, Stage: hal.Delivered} })
	}
	return hal.Receipt{Ref: p.Ref, Stage: hal.Sent}
}

// A keptSite is a site that runs for days.
type keptSite struct {
	*site
	air *plainRadio
}

func newKeptSite(t *testing.T, more string) *keptSite {
	s := &keptSite{site: newSite(t)}
	s.air = &plainRadio{site: s.site, events: make(chan hal.Event, 1024)}
	s.radio = s.air
	s.writePolicy(townPolicy + more)
	return s
}

func (s *keptSite) from(node hal.NodeID) hal.Header {
	return hal.Header{From: node, ID: s.air.lastID.Add(1), Hops: new(0), SNR: 5}
}

func (s *keptSite) send(node hal.NodeID, text string) {
	s.air.events <- hal.Text{Header: s.from(node), Body: text, Direct: true, Key: sim.KeyOf(node)}
}

func (s *keptSite) say(node hal.NodeID, text string) {
	s.send(node, text)
	s.pass(20 * time.Second)
}

func (s *keptSite) place(node hal.NodeID, lat float64) {
	s.air.events <- hal.Position{Header: s.from(node), Fix: hal.Fix{Lat: lat, Lon: -74.5, Uncertainty: 10}}
}

// call is the resident's fire, from the call to its close.
func (s *keptSite) call(words string) {
	s.say(resident, "!fire "+words)
	s.say(engineNode, "!ack")
	s.say(engineNode, "!close")
}

func (s *keptSite) apply(source string) {
	s.writePolicy(source)
	rev, err := ReadPolicy(s.folder.Policies())
	s.must(err)
	s.must(s.g.Apply(s.t.Context(), Change{Revision: rev, Replaces: s.g.policy.Revision}))
	s.pass(time.Second)
}

func (s *keptSite) failDisk(err error) { s.change(func() { s.disk = func() error { return err } }) }

// cutPower stops the gateway with nothing more saved.
func (s *keptSite) cutPower() {
	s.failDisk(errors.New("the power is off"))
	_ = s.stop() // its error is that one
	s.failDisk(nil)
}

func (s *site) withLog(use func(io.Reader) error) {
	s.t.Helper()
	log, w := io.Pipe()
	defer log.Close()
	go func() { w.CloseWithError(s.g.Export(s.t.Context(), w)) }()
	s.must(use(log))
}

// prove is `tocsin audit verify --replay --key`.
func (s *site) prove() (verdict audit.Verdict, proof replay.Proof) {
	s.t.Helper()
	key, err := s.folder.Identity()
	s.must(err)
	end := s.g.Health().Audit
	s.withLog(func(log io.Reader) (err error) {
		verdict, err = audit.Verify(log, end)
		verdict.RequireWhole([]hal.Key{hal.Key(key[32:])})
		return err
	})
	s.withLog(func(log io.Reader) (err error) {
		proof, err = replay.Prove(s.t.Context(), log, s.g)
		return err
	})
	if !verdict.OK || proof.Fault != "" || proof.Inputs == 0 {
		s.t.Fatalf("%+v\n%+v", verdict, proof)
	}
	return verdict, proof
}

func (s *site) file() []byte {
	file, err := os.ReadFile(s.folder.Store())
	s.must(err)
	return file
}

func (s *site) fileSize() int64 {
	info, err := os.Stat(s.folder.Store())
	s.must(err)
	return info.Size()
}

func (s *site) fileHolds(words string) bool { return bytes.Contains(s.file(), []byte(words)) }

func (s *site) hasAlarm(name string) bool { return strings.Contains(s.alarms(), name) }

func (s *site) incidents(all bool) (numbers []int) {
	incidents, err := s.g.Incidents(s.t.Context(), all)
	s.must(err)
	for _, inc := range incidents {
		numbers = append(numbers, inc.Number)
	}
	return numbers
}

func (s *site) expectIncidents(all bool, want ...int) {
	s.t.Helper()
	if got := s.incidents(all); !slices.Equal(got, want) {
		s.t.Fatalf("the incidents are %v, not %v", got, want)
	}
}

// flood logs about 100 KB in one commit.
func (s *site) flood(round int) {
	s.g.mu.Lock()
	for i := range 100 {
		s.g.step(event.Input{Order: &event.Order{Verb: event.OrderNote, By: "flood", Words: fmt.Sprintf("%300d", round+i)}})
	}
	s.g.mu.Unlock()
	s.g.rouse()
	s.pass(time.Second)
}
