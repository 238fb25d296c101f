package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var errUnplugged = errors.New("the cable is out")

// A linkedSite is a site whose webhook is carried by the test.
type linkedSite struct {
	*site
	// These are guarded by mu.
	answer  func(context.Context) error
	tried   []bridge.Notice
	arrived []bridge.Notice
	ports   []bridge.Port
}

func newLinkedSite(t *testing.T, settings string) *linkedSite {
	s := &linkedSite{site: newSite(t)}
	s.answers(nil)
	webhook := bridgeTypes["webhook"]
	t.Cleanup(func() { bridgeTypes["webhook"] = webhook })
	bridgeTypes["webhook"] = bridge.Type{Open: func(port bridge.Port) (bridge.Carrier, error) {
		s.change(func() { s.ports = append(s.ports, port) })
		return s, nil
	}}
	s.writePolicy(linkedPolicy(settings))
	s.start()
	return s
}

func linkedPolicy(settings string) string {
	return townPolicy + `bridge "webhook" "county" {
		url = "http://127.0.0.1:1"
		secret { env = "UNUSED" }
		` + settings + "\n}\n"
}

func (s *linkedSite) Deliver(ctx context.Context, n bridge.Notice) error {
	var answer func(context.Context) error
	s.change(func() { answer, s.tried = s.answer, append(s.tried, n) })
	err := answer(ctx)
	if err == nil {
		s.change(func() { s.arrived = append(s.arrived, n) })
	}
	return err
}

func (s *linkedSite) answers(err error) {
	s.change(func() { s.answer = func(context.Context) error { return err } })
}

// beforeCommit shows each batch to look, until the next start.
func (s *linkedSite) beforeCommit(look func(*store.Batch)) {
	s.g.View(func(report.View) {
		commit := s.g.saver.commit
		s.g.saver.commit = func(b *store.Batch) error {
			look(b)
			return commit(b)
		}
	})
}

func (s *linkedSite) apply(source string) {
	s.writePolicy(source)
	rev, err := ReadPolicy(s.folder.Policies())
	s.must(err)
	s.must(s.g.Apply(s.t.Context(), Change{Revision: rev, Replaces: s.g.policy.Revision}))
	s.pass(time.Second)
}

func (s *linkedSite) receive(in event.Input) {
	_, err := s.g.Receive(s.t.Context(), in)
	s.must(err)
}

// say is a text that is saved when it returns, from any node.
func (s *linkedSite) say(from hal.NodeID, text string) {
	s.receive(event.Input{Radio: s.mesh.Name(), Text: &hal.Text{Header: hal.Header{From: from}, Body: text, Direct: true}})
}

func (s *linkedSite) place(node hal.NodeID, lat float64) {
	s.receive(event.Input{Radio: s.mesh.Name(), Position: &hal.Position{Header: hal.Header{From: node}, Fix: hal.Fix{Lat: lat, Lon: -4.5, Uncertainty: 5}}})
}

func (s *linkedSite) order(verb event.OrderVerb, incident int, words string) {
	_, err := s.g.Order(event.Order{Verb: verb, By: "engine", Incident: incident, Words: words})
	s.must(err)
}

// take returns what has arrived since it was last called.
func (s *linkedSite) take() (notices []bridge.Notice) {
	s.change(func() { notices, s.arrived = s.arrived, nil })
	return notices
}

func (s *linkedSite) expectNotices(want ...string) {
	s.t.Helper()
	var got []string
	for _, n := range s.take() {
		got = append(got, fmt.Sprint(n.Subject, " ", n.Change))
	}
	if !slices.Equal(got, want) {
		s.t.Fatalf("these arrived: %q\nwant %q", got, want)
	}
}

func (s *linkedSite) link() report.Bridge { return s.g.Health().Bridges[0] }

// stored is the outbox as it is on the disk.
func (s *linkedSite) stored() string {
	rows, err := s.g.store.Outbox()
	s.must(err)
	var all strings.Builder
	for key, value := range rows {
		fmt.Fprintf(&all, "%s %s\n", key, value)
	}
	return all.String()
}

func (s *linkedSite) takeJSON() string {
	sent, err := json.Marshal(s.take())
	s.must(err)
	return string(sent)
}

func (s *linkedSite) expectIn(text string, want bool, parts ...string) {
	s.t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) != want {
			s.t.Errorf("%q should be there: %v. It is all:\n%s", part, want, text)
		}
	}
}
