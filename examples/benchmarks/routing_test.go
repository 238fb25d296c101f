package benchmarks

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/rego"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// There are 100 routes: five kinds in ten districts, by day and by night. No
// call matches two, so the Rego needs no ordering and OPA can index every rule.
var (
	kinds  = []string{"fire", "ems", "police", "help", "sos"}
	shifts = []struct{ expr, rego string }{
		{"hour < 12", "input.hour < 12"},
		{"hour >= 12", "input.hour >= 12"},
	}
)

const districts = 10

func rules() (hcl, module string) {
	var h, r strings.Builder
	h.WriteString("town \"Bench\" { timezone = \"America/New_York\" }\n")
	r.WriteString("package routing\n")
	for d := range districts {
		south, north := 40+float64(d)/10, 40+float64(d+1)/10
		fmt.Fprintf(&h, "responder \"unit%d\" { node = %d }\n", d, d+1)
		fmt.Fprintf(&h, "geofence \"d%d\" { polygon = [{lat=%f, lon=-75}, {lat=%[2]f, lon=-74}, {lat=%f, lon=-74}, {lat=%[3]f, lon=-75}] }\n", d, south, north)
		for _, kind := range kinds {
			for s, shift := range shifts {
				label := fmt.Sprint(kind, d, "_", s)
				fmt.Fprintf(&h, "route %q {\n on = [%q]\n within = [geofence.d%d]\n when = %q\n page = [responder.unit%[3]d]\n}\n", label, kind, d, shift.expr)
				fmt.Fprintf(&r, "decision := {\"route\": %q, \"page\": [\"unit%d\"]} if {\n input.kind == %q\n input.district == \"d%[2]d\"\n %[4]s\n}\n", label, d, kind, shift.rego)
			}
		}
	}
	return h.String(), r.String()
}

// BenchmarkRouting decides the same calls with both. OPA is spared what it cannot
// do: it is handed the district and the local hour, as an input that is already
// converted, while Tocsin works them out from a position and a time.
func BenchmarkRouting(b *testing.B) {
	hcl, module := rules()
	p, problems := policy.Compile(policy.Revision{Files: []policy.File{{Name: "bench.hcl", Data: []byte(hcl)}}, Defaults: policy.Defaults()})
	if p == nil {
		b.Fatal(problems)
	}
	query, err := rego.New(rego.Query("data.routing.decision"), rego.Module("routing.rego", module)).PrepareForEval(b.Context())
	if err != nil {
		b.Fatal(err)
	}

	rng := rand.New(rand.NewPCG(1, 1))
	calls, inputs := make([]policy.Call, 1000), make([]rego.EvalOption, 1000)
	for i := range calls {
		kind, district, hour := kinds[rng.IntN(len(kinds))], rng.IntN(districts), rng.IntN(24)
		at := &policy.Location{Point: geo.Point{Lat: 40.05 + float64(district)/10, Lon: -74.5}, Uncertainty: 10}
		calls[i] = policy.Call{Kind: policy.Kind(kind), At: at, Time: time.Date(2026, 3, 2, hour, 0, 0, 0, p.Town.Zone).UTC()}
		inputs[i] = rego.EvalParsedInput(ast.MustInterfaceToValue(map[string]any{"kind": kind, "district": fmt.Sprint("d", district), "hour": hour}))
	}
	ours := func(i int) string { return p.Decide(calls[i]).Rules[0].Label }
	theirs := func(i int) string {
		results, err := query.Eval(b.Context(), inputs[i])
		if err != nil || len(results) != 1 {
			b.Fatal(results, err)
		}
		return results[0].Expressions[0].Value.(map[string]any)["route"].(string)
	}
	for i := range calls {
		if ours(i) != theirs(i) {
			b.Fatalf("call %d takes %s, and in OPA %s", i, ours(i), theirs(i))
		}
	}

	var tocsin, opa []float64
	for b.Loop() {
		tocsin, opa = append(tocsin, each(len(calls), ours)), append(opa, each(len(calls), theirs))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(tocsin), "ns/tocsin")
	b.ReportMetric(median(opa), "ns/opa")
	b.ReportMetric(median(opa)/median(tocsin), "x-faster")
}

// each gives the nanoseconds that one of n calls takes.
func each[T any](n int, call func(i int) T) float64 {
	start := time.Now()
	for i := range n {
		call(i)
	}
	return float64(time.Since(start)) / float64(n)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
