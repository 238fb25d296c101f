package benchmarks

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	extism "github.com/extism/go-sdk"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/sdk"
)

type caller func(sdk.Request) sdk.Response

// BenchmarkPluginCall takes the same Request to a Go guest and its Response back,
// as the same JSON, with a deadline, through both hosts. x-cost is our direct
// call over Extism's; x-queued adds our queue and its change of goroutine, for
// which Extism has no counterpart.
func BenchmarkPluginCall(b *testing.B) {
	host := wasm.NewHost(wasm.Options{CacheDir: b.TempDir()})
	defer host.Close()
	module := buildGuest(b, "noop")
	callers := []caller{direct(b, host, module), queued(b, host, module), throughExtism(b, buildGuest(b, "noop-extism"))}

	request := sdk.Request{Hook: sdk.HookChat, Time: time.Unix(1780000000, 0).UTC(), From: &sdk.Node{ID: "!aabbccdd", Name: "Ada"}, Text: "echo"}
	for i, call := range callers {
		if reply := call(request).Reply; reply != "Ada" {
			b.Fatalf("caller %d replied %q", i, reply)
		}
	}
	request.Text = "hello"

	times := make([][]float64, len(callers))
	for round := 0; b.Loop(); round++ {
		for turn := range callers {
			i := (round + turn) % len(callers) // none always follows another's garbage
			times[i] = append(times[i], each(100, func(int) sdk.Response { return callers[i](request) }))
		}
	}
	ours, oursQueued, theirs := median(times[0]), median(times[1]), median(times[2])
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours, "ns/tocsin")
	b.ReportMetric(theirs, "ns/extism")
	b.ReportMetric(ours/theirs, "x-cost")
	b.ReportMetric(oursQueued/theirs, "x-queued")
}

func buildGuest(b *testing.B, name string) []byte {
	path := filepath.Join(b.TempDir(), name+".wasm")
	build := exec.Command("go", "build", "-buildmode=c-shared", "-buildvcs=false", "-o", path, "./testdata/"+name)
	build.Env = append(os.Environ(), "GOOS=wasip1", "GOARCH=wasm")
	if output, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	module, err := os.ReadFile(path)
	must(b, err)
	return module
}

func direct(b *testing.B, host *wasm.Host, module []byte) caller {
	p, err := host.Load(b.Context(), wasm.Spec{Module: module})
	must(b, err)
	return func(r sdk.Request) sdk.Response { return responseOf(b, p.Run(b.Context(), r, nil, true)) }
}

func queued(b *testing.B, host *wasm.Host, module []byte) caller {
	p, err := host.Load(b.Context(), wasm.Spec{Module: module})
	must(b, err)
	results := make(chan event.PluginResult, 1)
	p.Start(func(result event.PluginResult) { results <- result }, func(event.PluginState) {})
	return func(r sdk.Request) sdk.Response {
		must(b, p.Submit(event.PluginCall{Hook: r.Hook}, r, time.Minute))
		return responseOf(b, <-results)
	}
}

func throughExtism(b *testing.B, module []byte) caller {
	manifest := extism.Manifest{
		Wasm:    []extism.Wasm{extism.WasmData{Data: module}},
		Timeout: uint64(wasm.DefaultTime.Milliseconds()), // turns on WithCloseOnContextDone
	}
	p, err := extism.NewPlugin(b.Context(), manifest, extism.PluginConfig{EnableWasi: true}, unusedImports())
	must(b, err)
	b.Cleanup(func() { _ = p.Close(context.Background()) })
	return func(r sdk.Request) (response sdk.Response) {
		input, err := json.Marshal(r)
		must(b, err)
		status, output, err := p.CallWithContext(b.Context(), "noop", input)
		if status != 0 || err != nil {
			b.Fatal(status, err)
		}
		must(b, json.Unmarshal(output, &response))
		return response
	}
}

// unusedImports lets Extism link its guest, which takes the message types from
// package sdk and so has our imports too. It never calls them.
func unusedImports() (stubs []extism.HostFunction) {
	i32s := func(n int) []extism.ValueType { return slices.Repeat([]extism.ValueType{extism.ValueTypeI32}, n) }
	never := func(context.Context, *extism.CurrentPlugin, []uint64) { panic("Extism's guest used our ABI") }
	for name, arity := range map[string][2]int{
		"read": {2, 1}, "write": {2, 0}, "log": {2, 0}, "http": {2, 1}, "kv_get": {2, 1}, "kv_set": {4, 1}, "kv_delete": {2, 1},
	} {
		stub := extism.NewHostFunctionWithStack(name, never, i32s(arity[0]), i32s(arity[1]))
		stub.SetNamespace("tocsin")
		stubs = append(stubs, stub)
	}
	return stubs
}

func responseOf(b *testing.B, result event.PluginResult) sdk.Response {
	if result.Error != "" {
		b.Fatal(result.Error)
	}
	return result.Response
}

func must(b *testing.B, err error) {
	if err != nil {
		b.Fatal(err)
	}
}
