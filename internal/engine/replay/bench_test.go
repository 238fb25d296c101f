package replay

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"syscall"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const watchful = `
trigger "in" {
  on    = "enter"
  fence = geofence.north
  send {
    to   = [subject]
    text = "You are in {fence}."
  }
}
`

// writeOwnLog records a mesh of 200 nodes: positions, telemetry and chatter, and
// one packet in 200 a call, which is answered, accepted and closed.
func writeOwnLog(b *testing.B, w io.Writer, events int) {
	rng := rand.New(rand.NewPCG(1, 1))
	r := record(b, compile(b, crew+watchful), w)
	for calls := 0; r.inputs < events; r.wait(5 * time.Second) {
		node := 0x1000 + hal.NodeID(rng.IntN(200))
		switch n := rng.IntN(200); {
		case n == 0:
			calls++
			r.text(node, "!fire barn")
			r.text(node, "nobody inside")
			r.wait(30 * time.Second)
			r.text(1, fmt.Sprint("!ack ", calls))
			r.text(1, fmt.Sprint("!close ", calls))
		case n < 120:
			r.place(node, 40.1+float64(node%20)/100+rng.Float64()/200)
		case n < 170:
			r.hear(hal.Battery{Header: r.header(node), Percent: 80})
		default:
			r.hear(hal.Text{Header: r.header(node), Body: "anyone have a generator to lend?"})
		}
	}
}

// writeOperatorLog has the real log's mix: about one text in four is a call.
func writeOperatorLog(_ *testing.B, w io.Writer, events int) {
	rng := rand.New(rand.NewPCG(1, 1))
	now := night
	line := func(kind string, sender int, fields string) {
		now = now.Add(10 * time.Second)
		fmt.Fprintf(w, `{"type": %q, "sender": "!%08x", "phone": "Node %[2]d", %s, "ts": %q}`+"\n", kind, sender, fields, now.Format("2006-01-02T15:04:05"))
	}
	for range events / 5 { // four texts and a position
		sender := 0x1000 + rng.IntN(200)
		line("rx", sender, `"message": "!fire barn"`)
		line("sos_dispatch", sender, fmt.Sprintf(`"trigger": "!fire", "context": "barn", "gps_lat": %.5f, "gps_lon": -75.3, "routed_to": "!00000001"`, 40.1+rng.Float64()/5))
		line("rx", sender, `"message": "nobody inside"`)
		line("triage_exchange", sender, `"session_trigger": "!fire", "citizen": "nobody inside", "operator": "Stay outside."`)
		line("rx", sender, `"message": "!safe"`)
		line("sos_closed", sender, `"reason": "safe", "trigger": "!fire", "exchange_count": 3, "duration_seconds": 40`)
		line("rx", sender, `"message": "!ping"`)
		line("command", sender, `"command": "ping"`)
	}
}

func writeCalls(_ *testing.B, w io.Writer, events int) {
	rng := rand.New(rand.NewPCG(1, 1))
	fmt.Fprintln(w, "lat,lng,title,timeStamp,twp")
	for range events {
		title := []string{"EMS: FALL VICTIM", "Fire: FIRE ALARM", "Traffic: VEHICLE ACCIDENT -"}[rng.IntN(3)]
		when := night.Add(time.Duration(rng.Int64N(3e7)) * time.Second)
		fmt.Fprintf(w, "%.7f,%.7f,%s,%s,LOWER MERION\n", 40+rng.Float64()/2, -75.6+rng.Float64()/2, title, when.Format(time.DateTime))
	}
}

// BenchmarkDryRun times a dry-run against reading the same file and doing
// nothing with it. A dry-run reads on a second core, so the ratio is given for
// processor time too.
func BenchmarkDryRun(b *testing.B) {
	d := DryRun{Old: compile(b, crew+watchful), New: compile(b, northAtNight+watchful)}
	formats := []func(*testing.B, io.Writer, int){writeOwnLog, writeOperatorLog, writeCalls}
	for i, name := range []string{"tocsin", "operator", "csv"} {
		for _, events := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprint(name, "/", events), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "log")
				withFile(b, os.Create, path, func(f *os.File) {
					w := bufio.NewWriter(f)
					defer w.Flush()
					formats[i](b, w, events)
				})
				measure(b, d, path)
			})
		}
	}
}

func withFile(b *testing.B, open func(string) (*os.File, error), path string, use func(*os.File)) {
	f, err := open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer f.Close()
	use(f)
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func measure(b *testing.B, d DryRun, path string) {
	type cost struct{ wall, cpu time.Duration }
	timed := func(sum *cost, read func(*logs.Log)) {
		runtime.GC()
		start, used := time.Now(), processorTime()
		withFile(b, os.Open, path, func(f *os.File) { read(openLog(b, d.New, f, nil)) })
		sum.wall, sum.cpu = sum.wall+time.Since(start), sum.cpu+processorTime()-used
	}
	var decoding, running cost
	var events int
	var peak uint64
	memory := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	d.Progress = func(int) {
		metrics.Read(memory)
		peak = max(peak, memory[0].Value.Uint64()-memory[1].Value.Uint64())
	}
	debug.FreeOSMemory()
	for b.Loop() {
		timed(&decoding, func(log *logs.Log) {
			for _, err := log.Next(); err == nil; _, err = log.Next() {
				events++
			}
		})
		timed(&running, func(log *logs.Log) {
			if r, err := d.Run(b.Context(), "log", log); err != nil || r.Changed == 0 || r.Log.Bad > 0 {
				b.Fatalf("%v, %+v", err, r.Log)
			}
		})
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(running.wall)/float64(events), "ns/event")
	b.ReportMetric(float64(running.wall)/float64(decoding.wall), "x-decoding")
	b.ReportMetric(float64(running.cpu)/float64(decoding.cpu), "x-decoding-cpu")
	b.ReportMetric(float64(peak)/1e6, "MB")
}
