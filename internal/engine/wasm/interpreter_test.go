package wasm

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/tetratelabs/wazero"

	"github.com/tocsin-mesh/tocsin/internal/fakemodel"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A chore is one call of a bundled plugin. Its config has a %q for the server's address.
type chore struct {
	name, plugin, config string
	server               http.Handler
	request              sdk.Request
}

func chores(b *testing.B) []chore {
	here := &sdk.Position{Lat: 40, Lon: -74, Uncertainty: new(10.0)}
	caller := &sdk.Node{ID: "!00000011", Name: "12 Birch Lane", Position: here}
	fire := &sdk.Incident{Number: 1, Kinds: []string{"fire"}, Severity: 3, History: []sdk.Entry{{From: "caller", Text: "kitchen is burning"}}}
	scribe := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"text":"the roof is on fire"}`) })
	return []chore{
		{"shelter", "shelter", `{"shelters":[{"name":%q,"lat":40.1,"lon":-74}]}`, nil,
			sdk.Request{Hook: sdk.HookCommand, Name: "shelter", From: caller, ReplyBytes: 200}},
		{"triage", "triage", `{"url":%q}`, fakemodel.New(),
			sdk.Request{Hook: sdk.HookTriage, From: caller, Incident: fire, Kinds: fire.Kinds, ReplyBytes: 200}},
		{"fusion-50", "fusion", "", nil, sightings(50)},
		{"fusion-800", "fusion", "", nil, sightings(800)},
		{"transcribe-10s", "transcribe", `{"url":%q}`, scribe,
			sdk.Request{Hook: sdk.HookMedia, Media: &sdk.Media{Type: "audio/wav", Data: make([]byte, 10*16_000*2)}}},
		{"image-640x480", "image", "", nil, grainyPhoto(b, 640, 480)},
	}
}

// sightings are far apart, which is the most work.
func sightings(n int) sdk.Request {
	r := sdk.Request{Hook: sdk.HookFuse, Time: time.Now()}
	for i := range n {
		id, at := fmt.Sprint("cam", i), sdk.Position{Lat: 40 + float64(i)/100, Lon: -74, Uncertainty: new(10.0)}
		r.Observations = append(r.Observations, sdk.Observation{ID: id, Source: id, Kind: "fire", Time: r.Time, Position: &at})
	}
	return r
}

func grainyPhoto(b *testing.B, width, height int) sdk.Request {
	picture, grain := image.NewRGBA(image.Rect(0, 0, width, height)), rand.New(rand.NewPCG(1, 2))
	for i := range picture.Pix {
		picture.Pix[i] = byte(i%picture.Stride*200/picture.Stride + grain.IntN(40))
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, picture, nil); err != nil {
		b.Fatal(err)
	}
	return sdk.Request{Hook: sdk.HookMedia, Media: &sdk.Media{Type: "image/jpeg", Data: file.Bytes()}}
}

// BenchmarkInterpreter sets the interpreter, which is all that armv7 has, against the compiler.
func BenchmarkInterpreter(b *testing.B) {
	defer func(usual func() wazero.RuntimeConfig) { newRuntimeConfig = usual }(newRuntimeConfig)
	for _, engine := range []struct {
		name   string
		config func() wazero.RuntimeConfig
	}{{"compiled", wazero.NewRuntimeConfig}, {"interpreted", wazero.NewRuntimeConfigInterpreter}} {
		newRuntimeConfig = engine.config
		host := NewHost(Options{})
		all := chores(b)
		all[0].load(b, host) // the plugins share their code, so the others only start
		b.Run(engine.name+"/first-load", all[0].benchmarkFirstLoad)
		b.Run(engine.name+"/start", func(b *testing.B) {
			defer reportCPU(b)()
			for b.Loop() {
				all[0].load(b, host)
			}
		})
		for _, c := range all {
			b.Run(engine.name+"/"+c.name, func(b *testing.B) { c.benchmark(b, host) })
		}
		host.Close()
	}
}

func (c chore) load(b *testing.B, host *Host) *Plugin {
	module, err := toolchain.Bundled(b.Context(), c.plugin)
	if err != nil {
		b.Fatal(err)
	}
	spec := Spec{Label: c.plugin, Module: module, Limits: Limits{Time: time.Hour, HTTPBytes: 4 << 20}}
	if c.config != "" {
		server := httptest.NewServer(c.server)
		b.Cleanup(server.Close)
		spec.Config, spec.Origins = fmt.Appendf(nil, c.config, server.URL), []string{server.URL}
	}
	plugin, err := host.Load(b.Context(), spec)
	if err != nil {
		b.Fatal(err)
	}
	return plugin
}

// benchmarkFirstLoad also reports the heap that stays in use. Machine code is not on the heap.
func (c chore) benchmarkFirstLoad(b *testing.B) {
	defer reportCPU(b)()
	for b.Loop() {
		host, before := NewHost(Options{}), liveHeapMB()
		c.load(b, host)
		b.ReportMetric(liveHeapMB()-before, "heap-MB")
		host.Close()
	}
}

func liveHeapMB() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

func (c chore) benchmark(b *testing.B, host *Host) {
	plugin := c.load(b, host)
	defer reportCPU(b)()
	for b.Loop() {
		if result := plugin.Run(b.Context(), c.request, nil, true); result.Error != "" {
			b.Fatal(result.Error)
		}
	}
}

// reportCPU adds the process's own time, which other work on the machine hardly changes.
func reportCPU(b *testing.B) (done func()) {
	milliseconds := func() float64 {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
		return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e6
	}
	before := milliseconds()
	return func() { b.ReportMetric((milliseconds()-before)/float64(b.N), "cpu-ms/op") }
}
