package dispatch_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// FuzzPeerMessage gives Step whatever a faulty gateway can sign, in each role.
// The rig checks that what is sent fits a radio, and that the state outlasts a restart.
func FuzzPeerMessage(f *testing.F) {
	for role := range uint8(3) {
		seeds := peerSeeds()
		for i, seed := range seeds {
			f.Add(role, seed, seeds[(i+1)%len(seeds)])
		}
	}
	labels := []string{"spare", "hopewell", "console"}
	rules := compile(f, lawrence+peerBlocks("spare=standby", "hopewell=neighbour", "console=township"))
	f.Fuzz(func(t *testing.T, role uint8, first, second []byte) {
		from := labels[int(role)%len(labels)]
		r := newRig(t, rules)
		r.now = event.Tick(time.Second)
		r.boot(false)
		r.step(event.Input{Peer: &event.Peer{From: from, Met: true}})
		r.hear(r.direct(birchLane, "!fire barn"))
		for _, raw := range [][]byte{first, second} {
			var m event.PeerMessage
			if json.Unmarshal(raw, &m) != nil {
				return
			}
			m.Echo, m.Role = r.now, string(rules.Peer(from).Role.Opposite())
			r.step(event.Input{Peer: &event.Peer{From: from, Message: &m}})
			r.run(5 * time.Second)
		}
		r.hear(r.direct(ourEngine, "!ack"))
		r.run(30 * time.Second)
		r.boot(false)
	})
}

func peerSeeds() (seeds [][]byte) {
	need := event.PeerNeed{Kind: "fire", Call: "a", Calls: []event.Mark{"a"}, Paged: []string{"engine"}, Shown: []string{"engine"}}
	fix := &event.PeerFix{Fix: hal.Fix{Lat: 40.28, Lon: -74.72}}
	crew := event.PeerCrew{Label: "engine", Name: "Engine 5", Progress: "enroute"}
	asked, taken := need, need
	asked.Asked, asked.Origin, taken.Accepted = true, "mayday", &crew
	open := event.PeerIncident{
		ID: "1", Version: 2, Number: 2, Needs: []event.PeerNeed{taken}, Crew: []event.PeerCrew{crew}, Severity: 3,
		Leads: true, Caller: birchLane, Said: []event.PeerLine{{Topic: "where", Text: "barn"}}, Moves: 1,
	}
	closed := open
	closed.Version, closed.Safe, closed.Closed = 3, true, &event.PeerClose{By: crew, Reason: "out"}
	for _, m := range []event.PeerMessage{
		{Incident: &open},
		{Incident: &closed},
		{Able: true, Again: true, Got: &event.PeerReceipt{}, Responders: []event.PeerResponder{{Fix: *fix}}},
		{Able: true, Incident: &event.PeerIncident{ID: "1", Version: 1, Number: 2, Needs: []event.PeerNeed{asked}, Fix: fix}},
	} {
		raw, _ := json.Marshal(m)
		seeds = append(seeds, raw)
	}
	return seeds
}

// FuzzObservations holds that each observation is taken or refused, and can be saved.
func FuzzObservations(f *testing.F) {
	f.Add([]byte(`[{"id":"a","source":"mast","kind":"smoke","text":"grey","confidence":0.8,"position":{"lat":40.28,"lon":-74.72,"uncertainty_m":50}}]`))
	f.Add([]byte(`[{"kind":"fire","time":"2026-03-07T21:59:00Z","position":{"lat":90,"lon":180}},{"id":"a","cleared":true}]`))
	rules := compile(f, town)
	f.Fuzz(func(t *testing.T, raw []byte) {
		var seen []sdk.Observation
		if json.Unmarshal(raw, &seen) != nil || len(seen) > event.MaxObservations {
			return
		}
		r, settled := newRig(t, rules), 0
		r.onStep = func(_ event.Input, records []event.Record) {
			for _, record := range records {
				if observed, ok := record.(event.Observed); ok {
					settled += observed.Taken + len(observed.Refused)
				}
			}
		}
		r.boot(false)
		if r.step(event.Input{Observation: &event.Observation{By: "pat", Seen: seen}}); settled != len(seen) {
			t.Errorf("%d of %d were taken or refused", settled, len(seen))
		}
		r.boot(false)
	})
}
