package peers

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An end is a carrier whose broker is the test.
type end struct {
	*carrier
	bridge.Desk
	hal.Clock
	t      testing.TB
	uptime time.Duration
	out    [][]byte
	in     []event.Peer
}

func (e *end) Read() hal.Reading { return hal.Reading{Uptime: e.uptime} }

func (e *end) Submit(_ context.Context, in event.Input) ([]event.Record, error) {
	e.in = append(e.in, *in.Peer)
	return nil, nil
}

func keyOf(name string) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte(name), ed25519.SeedSize))
}

func portOf(name string, peers ...string) bridge.Port {
	settings := policy.PeerLink{Keys: map[string]policy.PeerKey{}, RefusalsPerHour: 30}
	for _, peer := range peers {
		settings.Keys[peer] = policy.PeerKey(keyOf(peer)[ed25519.SeedSize:])
	}
	return bridge.Port{Key: keyOf(name), Block: &policy.Bridge{Settings: settings}}
}

func newEnd(t testing.TB, name string, peers ...string) *end {
	e, port := &end{t: t}, portOf(name, peers...)
	port.Desk, port.Clock = e, e
	var err error
	if e.carrier, err = open(port); err != nil {
		t.Fatal(err)
	}
	e.publish = func(_ context.Context, m broker.Message) error {
		e.out = append(e.out, m.Payload)
		return nil
	}
	return e
}

// hear returns what a message makes of itself in dispatch.
func (e *end) hear(sealed []byte) []event.Peer {
	e.in = nil
	if err := e.take(e.t.Context(), broker.Message{Payload: sealed}); err != nil {
		e.t.Fatal(err)
	}
	return e.in
}

// say seals a message for b.
func (e *end) say(message string) []byte {
	e.out = nil
	if err := e.tell(e.t.Context(), "b", json.RawMessage(message)); err != nil {
		e.t.Fatal(err)
	}
	sealed := e.out[0]
	e.out = nil
	return sealed
}

// meet passes greetings until there are none, and returns those that a sent.
func meet(a, b *end) (greetings [][]byte) {
	a.greetAll(a.t.Context())
	for len(a.out)+len(b.out) > 0 {
		fromA, fromB := a.out, b.out
		a.out, b.out, greetings = nil, nil, append(greetings, fromA...)
		for _, sealed := range fromA {
			b.hear(sealed)
		}
		for _, sealed := range fromB {
			a.hear(sealed)
		}
	}
	return greetings
}

const beat = `{"at_ns":7,"role":"neighbour"}`

func wantHeard(t *testing.T, got []event.Peer) {
	t.Helper()
	if len(got) != 1 || got[0].From != "a" || got[0].Message == nil || got[0].Message.At != 7 {
		t.Fatalf("got %+v, want a's message", got)
	}
}

func wantRefused(t *testing.T, got []event.Peer, reason string) {
	t.Helper()
	if len(got) != 1 || got[0].Message != nil || got[0].Refused == nil || got[0].Refused.Reason != reason {
		t.Errorf("got %+v, want only a refusal as %s", got, reason)
	}
}

func TestOnlyANewMessageFromAKnownKeyIsBelieved(t *testing.T) {
	a, b := newEnd(t, "a", "b"), newEnd(t, "b", "a")
	meet(a, b)
	sealed := a.say(beat)
	t.Logf("sealing adds %d bytes", len(sealed)-len(beat))

	wantRefused(t, b.hear(bytes.Replace(sealed, []byte(`:7`), []byte(`:8`), 1)), forged)
	wantHeard(t, b.hear(sealed))
	wantRefused(t, b.hear(sealed), replayed)
	wantRefused(t, newEnd(t, "c", "a").hear(sealed), misaddressed)
	wantRefused(t, b.hear(newEnd(t, "c", "b").say(beat)), unknown)
	wantRefused(t, b.hear([]byte("hello")), malformed)
	wantRefused(t, b.hear(a.say(`{"incident":{"id":"1","version":1,"number":1,"needs":[]}}`)), malformed)
	wantHeard(t, b.hear(a.say(beat)))
}

func TestARestoredPeerIsMetAgainAndItsOldRunIsVoid(t *testing.T) {
	a, b := newEnd(t, "a", "b"), newEnd(t, "b", "a")
	greetings := meet(a, b)
	withheld := a.say(beat)

	restored := newEnd(t, "a", "b")
	meet(restored, b)
	for _, greeting := range greetings {
		if got := b.hear(greeting); len(got) > 0 {
			t.Errorf("an old greeting came to %+v", got)
		}
	}
	wantRefused(t, b.hear(withheld), replayed)
	wantHeard(t, b.hear(restored.say(beat)))
}

func TestAReceiverThatRestartsBelievesNothingFromBefore(t *testing.T) {
	a, b := newEnd(t, "a", "b"), newEnd(t, "b", "a")
	recorded := append(meet(a, b), a.say(beat))
	restarted := newEnd(t, "b", "a")
	for _, sealed := range recorded {
		if got := restarted.hear(sealed); slices.ContainsFunc(got, func(in event.Peer) bool { return in.Refused == nil }) {
			t.Errorf("a replay came to %+v", got)
		}
	}
	restarted.out = nil
	meet(restarted, a)
	wantHeard(t, restarted.hear(a.say(beat)))
}

func TestAFloodOfRefusalsIsCountedAndNotWritten(t *testing.T) {
	b, recorded := newEnd(t, "b", "a"), 0
	for range 1000 {
		recorded += len(b.hear(nil))
	}
	b.uptime += time.Hour
	if got := b.hear(nil); recorded != 10 || got[0].Refused.Unrecorded != 990 {
		t.Errorf("recorded %d, and then %+v", recorded, got[0].Refused)
	}
}

func TestAGatewayCannotBeItsOwnPeer(t *testing.T) {
	if _, err := open(portOf("a", "a")); err == nil {
		t.Error("it was taken")
	}
}

func FuzzAdmit(f *testing.F) {
	f.Add([]byte(beat))
	f.Add([]byte(`{"incident":{"id":"1","version":1,"number":1,"needs":[{"kind":"fire","call":"a","calls":["a"]}]}}`))
	a, b := newEnd(f, "a", "b"), newEnd(f, "b", "a")
	meet(a, b)
	f.Fuzz(func(t *testing.T, data []byte) {
		a.t, b.t = t, t
		if in, refused, _ := b.admit(t.Context(), data); refused == "" {
			t.Errorf("an unsigned message came to %+v", in)
		}
		if json.Valid(data) && len(data) < maxBytes/8 {
			if in, refused, _ := b.admit(t.Context(), a.say(string(data))); refused == "" && !in.Message.Valid() {
				t.Errorf("believed %+v", in.Message)
			}
		}
	})
}
