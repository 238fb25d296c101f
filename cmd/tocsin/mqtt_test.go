package main

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker/brokertest"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A simsReceiver sorts what a subscriber gets as docs/mqtt.md tells it to.
type simsReceiver struct {
	t         *testing.T
	read      int
	repeats   int
	payloads  map[string]string // by message_id
	incidents map[string]string // the caller, by id
}

func (r *simsReceiver) has(count int) func([]broker.Message) bool {
	return func(all []broker.Message) bool {
		for ; r.read < len(all); r.read++ {
			r.take(all[r.read].Payload)
		}
		return len(r.incidents) >= count
	}
}

func (r *simsReceiver) take(payload []byte) {
	var m struct {
		ID        string `json:"id"`
		MessageID string `json:"message_id"`
		Caller    string `json:"device_id"`
	}
	if err := json.Unmarshal(payload, &m); err != nil {
		r.t.Fatal(err)
	}
	if earlier, seen := r.payloads[m.MessageID]; seen && earlier != string(payload) {
		r.t.Fatalf("two messages have one id:\n%s\n%s", earlier, payload)
	}
	if caller, seen := r.incidents[m.ID]; seen && caller != m.Caller {
		r.t.Fatalf("%s and %s have one incident", caller, m.Caller)
	} else if seen {
		r.repeats++
	}
	r.payloads[m.MessageID], r.incidents[m.ID] = string(payload), m.Caller
}

func TestAThousandIncidentsOutlastTheKillingOfBrokerAndGateway(t *testing.T) {
	t.Parallel()
	const total, first = 1000, hal.NodeID(0x1000)
	mosquitto := brokertest.Start(t)
	inbox := mosquitto.Subscribe(t, "sims/mesh/incidents/in")
	s := newStation(t)
	s.writePolicy(townPolicy + fmt.Sprintf("bridge \"mqtt\" \"county\" {\n url = %q\n retry_after = \"20ms\"\n retry_at_most = \"200ms\"\n}", mosquitto.URL()))
	s.start()
	called := 0
	call := func(upTo int) {
		for ; called < upTo; called++ {
			s.node.Direct(first+hal.NodeID(called), "!fire barn")
		}
	}
	saved := func() { s.await("the calls", func() bool { return s.status().OpenIncidents == called }) }
	r := &simsReceiver{t: t, payloads: map[string]string{}, incidents: map[string]string{}}

	call(400)
	inbox.Await(t, r.has(100))
	mosquitto.Kill() // in mid-flow
	call(700)
	saved()
	s.kill() // with a full outbox
	s.start()
	mosquitto.Restart()
	inbox.Await(t, r.has(500))
	s.kill() // while it drains
	s.start()
	call(total)
	inbox.Await(t, r.has(800))
	mosquitto.Restart()
	inbox.Await(t, r.has(total))

	callers := map[string]bool{}
	for _, caller := range r.incidents {
		callers[caller] = true
	}
	for i := range hal.NodeID(total) {
		if !callers[(first + i).String()] {
			t.Errorf("the call of %s never arrived", first+i)
		}
	}
	if open := s.status().OpenIncidents; open != total || len(r.incidents) != total {
		t.Errorf("the gateway has %d incidents, and the receiver %d", open, len(r.incidents))
	}
	t.Logf("%d incidents in %d messages, of which %d were about one already known", len(r.incidents), r.read, r.repeats)
}
