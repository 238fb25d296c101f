package replay

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const crew = `
town "Testville" { timezone = "America/New_York" }
responder "engine" {
  node  = "!00000001"
  roles = ["fire"]
}
responder "medic" {
  node  = "!00000002"
  roles = ["ems"]
}
responder "patrol" {
  node  = "!00000003"
  roles = ["police"]
}
geofence "north" {
  polygon = [{ lat = 40.2, lon = -75.6 }, { lat = 40.2, lon = -75.1 }, { lat = 40.4, lon = -75.1 }, { lat = 40.4, lon = -75.6 }]
}
`

// northAtNight sends the north's night fires to the patrol.
const northAtNight = crew + `
route "north_at_night" {
  on     = ["fire"]
  within = [geofence.north]
  when   = "hour >= 22 || hour < 6"
  page   = [responder.patrol]
}
`

// night is 23:00 in New York.
var night = time.Date(2026, 3, 3, 4, 0, 0, 0, time.UTC)

func revisionOf(source string) policy.Revision {
	return policy.Revision{Files: []policy.File{{Name: "town.hcl", Data: []byte(source)}}, Defaults: policy.Defaults()}
}

func compile(t testing.TB, source string) *policy.Policy {
	t.Helper()
	p, problems := policy.Compile(revisionOf(source))
	if p == nil {
		t.Fatal(problems)
	}
	return p
}

func openLog(t testing.TB, p *policy.Policy, log io.Reader, kinds map[string]string) *logs.Log {
	t.Helper()
	l, err := logs.Open(log, logs.Options{Zone: p.Town.Zone, Known: []string{"fire", "ems", "police", "help", "sos"}, Kinds: kinds})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func (d DryRun) on(t testing.TB, log []byte) *Report {
	t.Helper()
	report, err := d.Run(t.Context(), "log", openLog(t, d.New, bytes.NewReader(log), nil))
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func sharedFile(t *testing.T, name string) []byte {
	data, err := os.ReadFile(filepath.Join("..", "..", "..", "..", "shared", "data", name))
	if err != nil {
		t.Skip("needs the shared data beside the repository:", err)
	}
	return data
}

// A recorder is a live gateway's past: it writes the log that the engine would.
type recorder struct {
	t      testing.TB
	policy *policy.Policy
	state  dispatch.State
	head   audit.Head
	out    io.Writer
	now    event.Tick
	inputs int
	lastID uint32
	dead   map[hal.NodeID]bool // whose radios do not answer
}

func record(t testing.TB, p *policy.Policy, out io.Writer) *recorder {
	r := &recorder{t: t, policy: p, out: out, dead: map[hal.NodeID]bool{}}
	r.step(event.Input{Start: &event.Start{Radios: []string{"radio"}}})
	r.hear(hal.Connected{Self: 0x100})
	return r
}

func (r *recorder) step(in event.Input) {
	r.inputs++
	in.At, in.Time = r.now, night.Add(time.Duration(r.now))
	audit.Describe(in, dispatch.Step(&r.state, r.policy, in), r.policy.Town.Zone, r.policy.Revision.Short(), func(e audit.Entry) {
		line, err := r.head.Append(e)
		if err == nil {
			_, err = r.out.Write(append(line, '\n'))
		}
		if err != nil {
			r.t.Fatal(err)
		}
	})
}

func (r *recorder) hear(e hal.Event) {
	r.step(event.FromRadio("radio", e))
	r.send()
}

func (r *recorder) send() {
	for {
		turn, _ := airtime.Next(r.state.Outbox(), r.now, func(hal.PacketKind) time.Duration { return 0 })
		if turn.Message == nil {
			return
		}
		r.step(event.Input{Sending: &event.Sending{Message: turn.Message.ID, Part: turn.Part}})
		p := r.state.Packet(r.policy, turn.Message, turn.Part)
		r.step(event.FromRadio("radio", hal.Receipt{Ref: p.Ref, Stage: hal.Sent}))
		if r.dead[p.To] {
			r.step(event.FromRadio("radio", hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.NoAnswer}))
		} else if p.Kind == hal.SendText {
			r.step(event.FromRadio("radio", hal.Receipt{Ref: p.Ref, Stage: hal.Delivered}))
		}
	}
}

func (r *recorder) header(from hal.NodeID) hal.Header {
	r.lastID++
	return hal.Header{From: from, ID: r.lastID, SNR: 6.25, RSSI: -97}
}

func (r *recorder) text(from hal.NodeID, body string) {
	r.hear(hal.Text{Header: r.header(from), Body: body, Direct: true, Key: hal.Key{1, byte(from)}})
}

func (r *recorder) place(node hal.NodeID, lat float64) {
	r.hear(hal.Position{Header: r.header(node), Fix: hal.Fix{Lat: lat, Lon: -75.3, Uncertainty: 10}})
}

func (r *recorder) wait(d time.Duration) {
	end := r.now.Add(d)
	for due, ok := r.state.NextTimer(); ok && due <= end; due, ok = r.state.NextTimer() {
		r.now = due
		r.step(event.Input{})
		r.send()
	}
	r.now = end
}
