package dispatch_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	gateway hal.NodeID = 0x100
	textGap            = 2500 * time.Millisecond
)

var epoch = time.Date(2026, 3, 7, 22, 0, 0, 0, time.UTC)

// A rig drives Step as the engine does, with a radio whose answers the test
// chooses and a disk that is a map.
type rig struct {
	t       testing.TB
	policy  *policy.Policy
	state   *dispatch.State
	rows    map[string][]byte
	archive map[int][]byte

	now      event.Tick
	skew     time.Duration // of the wall clock
	nextText event.Tick
	held     bool
	fates    map[hal.NodeID]string
	lastID   uint32

	onStep func(event.Input, []event.Record)
	onSend func(*event.Message, hal.Packet)
}

var assets = []policy.File{{Name: "places.csv", Data: []byte("name,lat,lon\nHigh School,40.3000,-74.7000\n")}}

func compile(t testing.TB, source string) *policy.Policy {
	t.Helper()
	p, problems := policy.Compile(policy.Revision{Files: []policy.File{{Name: "town.hcl", Data: []byte(source)}}, Defaults: policy.Defaults(), Assets: assets})
	if p == nil {
		t.Fatalf("%v\n%s", problems, source)
	}
	return p
}

func newRig(t testing.TB, p *policy.Policy) *rig {
	return &rig{
		t: t, policy: p, rows: map[string][]byte{}, archive: map[int][]byte{}, fates: map[hal.NodeID]string{},
		onStep: func(event.Input, []event.Record) {}, onSend: func(*event.Message, hal.Packet) {},
	}
}

// boot loses all that is not on the disk, and checks that nothing was.
func (r *rig) boot(outageUnknown bool, known ...hal.KnownNode) {
	before := r.state
	var err error
	if r.state, err = dispatch.Load(r.rows); err != nil {
		r.t.Fatal(err)
	}
	if before != nil {
		if diff := cmp.Diff(dump(r.t, before), dump(r.t, r.state)); diff != "" {
			r.t.Fatalf("the state changed across a restart (-memory +disk):\n%s", diff)
		}
	}
	r.step(event.Input{Start: &event.Start{Radios: []string{"radio"}, OutageUnknown: outageUnknown}})
	r.hear(hal.Connected{Self: gateway, Nodes: known})
}

func dump(t testing.TB, s *dispatch.State) string {
	due, _ := s.NextTimer()
	text, err := json.MarshalIndent([]any{
		s.Clock(), due, slices.Collect(s.Radios()), slices.Collect(s.Nodes()), slices.Collect(s.Incidents()),
		slices.Collect(s.JustClosed()), slices.Collect(s.Outbox()), slices.Collect(s.Inbox()), slices.Collect(s.Alarms()),
		slices.Collect(s.Plugins()), slices.Collect(s.Pending()), slices.Collect(s.Members()), slices.Collect(s.Devices()),
		slices.Collect(s.TestPages()), s.Drill(), s.ExerciseCalls(), s.RollCall(), slices.Collect(s.Roll()),
		slices.Collect(s.Threats()), slices.Collect(s.Ledger(0)), slices.Collect(s.Boosts(0)), slices.Collect(s.Streams("radio", 0)),
	}, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func (r *rig) step(in event.Input) {
	in.At, in.Time = r.now, epoch.Add(time.Duration(r.now)+r.skew)
	records := dispatch.Step(r.state, r.policy, in)
	if err := r.state.TakeChanges(r.rows, r.archive); err != nil {
		r.t.Fatal(err)
	}
	maps.DeleteFunc(r.rows, func(_ string, value []byte) bool { return value == nil })
	r.onStep(in, records)
}

func (r *rig) hear(e hal.Event) { r.step(event.FromRadio("radio", e)) }

func (r *rig) header(from hal.NodeID) hal.Header {
	r.lastID++
	return hal.Header{From: from, ID: r.lastID}
}

func (r *rig) direct(from hal.NodeID, body string) hal.Text {
	return hal.Text{Header: r.header(from), Body: body, Direct: true, Key: keyOf(from)}
}

func keyOf(id hal.NodeID) hal.Key { return hal.Key{1, byte(id), byte(id >> 8), byte(id >> 16)} }

func (r *rig) apply(p *policy.Policy) {
	r.policy = p
	r.step(event.Input{Policy: &event.PolicyApplied{By: "test"}})
}

func (r *rig) radioWait(kind hal.PacketKind) time.Duration {
	if kind == hal.SendText {
		return max(0, r.nextText.Sub(r.now))
	}
	return 0
}

// sendNext sends a packet, or says how long until there may be one.
func (r *rig) sendNext() time.Duration {
	if r.held {
		return airtime.Never
	}
	offer := dispatch.Offer{Radio: event.LANRadio, Now: r.now, Wait: func(hal.PacketKind) time.Duration { return 0 }}
	turn, wait := r.state.Next(r.policy, offer)
	for radio := range r.state.Radios() {
		if turn.Message == nil {
			soonest := wait
			offer.Radio, offer.Wait = radio.Name, r.radioWait
			turn, wait = r.state.Next(r.policy, offer)
			wait = min(wait, soonest)
		}
	}
	if turn.Message == nil {
		return wait
	}
	r.step(event.Input{Radio: offer.Radio, Sending: &event.Sending{Message: turn.Message.ID, Part: turn.Part}})
	p := r.state.Packet(r.policy, turn.Message, turn.Part)
	if p.Kind == hal.SendText && turn.Message.Radio != event.LANRadio {
		r.nextText = r.now.Add(textGap)
		if p.Text == "" || len(p.Text) > hal.MaxText || !utf8.ValidString(p.Text) {
			r.t.Fatalf("a radio cannot send %q", p.Text)
		}
	}
	r.onSend(turn.Message, p)
	for _, receipt := range r.receipts(turn.Message, p) {
		receipt.Ref = p.Ref
		r.hear(receipt)
	}
	return 0
}

func (r *rig) receipts(m *event.Message, p hal.Packet) []hal.Receipt {
	sent, relayed := hal.Receipt{Stage: hal.Sent}, hal.Receipt{Stage: hal.Relayed}
	switch fate := r.fates[p.To]; {
	case m.Radio == event.LANRadio && r.state.Node(p.To).Rooms == 0:
		return []hal.Receipt{{Stage: hal.Failed, Failure: hal.NoAnswer}}
	case m.Radio == event.LANRadio:
	case p.Kind != hal.SendText:
		return []hal.Receipt{sent}
	case fate == "relayed", p.To == hal.Broadcast:
		return []hal.Receipt{sent, relayed}
	case fate == "busy":
		delete(r.fates, p.To)
		fallthrough
	case fate != "" && fate != "delivered":
		return []hal.Receipt{sent, {Stage: hal.Failed, Failure: hal.Failure(fate)}}
	}
	return []hal.Receipt{{Stage: hal.Delivered}, sent} // in the order that is hardest on us
}

// drain sends for as long as only the radio's pacing, or the silence kept for an
// ACK, is in the way.
func (r *rig) drain() {
	for wait := r.sendNext(); wait <= max(textGap, r.listening()); wait = r.sendNext() {
		r.run(wait)
	}
}

func (r *rig) listening() (d time.Duration) {
	for radio := range r.state.Radios() {
		d = r.state.Channel(r.policy, radio, r.now).Clear.Sub(r.now)
	}
	return d
}

// run lets time pass, with the timers and sends that fall within it.
func (r *rig) run(d time.Duration) {
	end := r.now.Add(d)
	for r.now < end {
		wait := min(r.sendNext(), end.Sub(r.now))
		due, armed := r.state.NextTimer()
		if armed {
			wait = min(wait, max(0, due.Sub(r.now)))
		}
		if r.now = r.now.Add(wait); armed && due <= r.now {
			r.step(event.Input{})
		}
	}
}

func (r *rig) clock() string {
	d := time.Duration(r.now)
	return fmt.Sprintf("%d:%04.1f", int(d.Minutes()), (d % time.Minute).Seconds())
}
