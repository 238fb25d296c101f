package capacity

import (
	"bytes"
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// street has one resident and one responder, both within earshot of the gateway.
const street = `
duration = "10m"
physics {
  shadowing_db = 0
  fading_db    = 0
}
gateway "hall" {}
responder "engine" { east_km = 1 }
resident "ann" { east_km = -1 }
calls { at = "5m" }
`

func parse(t testing.TB, source string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("test.hcl", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func example(t testing.TB, name string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Read(filepath.Join("..", "..", "examples", "scenarios", name))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func run(t *testing.T, s *scenario.Scenario, seed uint64) *Report {
	t.Helper()
	r, err := Study{Scenario: s, Seed: seed, Seeds: 1}.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestACallIsPagedAnsweredAndAccepted(t *testing.T) {
	r := run(t, parse(t, street), 1)
	for _, l := range r.Priorities[:low] {
		if l.Count != 1 || l.Lost != 0 {
			t.Errorf("%+v", l)
		}
	}
	// The call is 73 bytes on the air and the page about 170.
	if r.Floor.Median < 2.2 || r.Floor.Median > 2.6 || r.CriticalP95 < r.Floor.Median {
		t.Errorf("floor %g, call to page %g", r.Floor.Median, r.CriticalP95)
	}
	if held := r.Baseline.Stages[1].P50.Seconds; math.Abs(held-4.02) > 0.001 {
		t.Errorf("the baseline held the page for %g s, want its two pauses", held)
	}
}

func TestACallerSendsAgainUntilTheGatewayIsBack(t *testing.T) {
	source := strings.Replace(street, `at = "5m"`, `over = "0s"`, 1) + "outage \"hall\" { for = \"100s\" }"
	r := run(t, parse(t, source), 1)
	if r.Priorities[critical].Lost != 0 || r.CriticalP95 < 100 || r.CriticalP95 > 200 {
		t.Errorf("%+v", r.Priorities[critical])
	}
}

func TestACallThatNeverArrivesCountsAsTheWholeRun(t *testing.T) {
	r := run(t, parse(t, street+"resident \"far\" { east_km = 50 }\ncalls {}"), 1)
	calls := r.Priorities[critical]
	if calls.Loss != 0.5 || calls.P95 != (Figure{Seconds: 1500, LostSeeds: 1}) || calls.P50.Seconds > 60 || r.CriticalP95 != 1500 {
		t.Errorf("%+v", calls)
	}
	if r.Floor.NoPath != 0.5 || !strings.HasPrefix(r.Bottleneck, "coverage") {
		t.Errorf("floor %+v, bottleneck %q", r.Floor, r.Bottleneck)
	}
}

func TestTheSameSeedGivesTheSameBytes(t *testing.T) {
	render := func(seed uint64) string {
		r := run(t, example(t, "surge.hcl"), seed)
		r.Seed = 0
		var out bytes.Buffer
		WriteText(&out, r)
		if err := json.NewEncoder(&out).Encode(r); err != nil {
			t.Fatal(err)
		}
		if err := WriteHTML(&out, r); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	if first := render(1); first != render(1) || first == render(2) {
		t.Error("the report does not follow from the seed alone")
	}
}

func TestOfFiftyCallsAtOnceNoneThatReachedTheGatewayIsLost(t *testing.T) {
	s := example(t, "200-nodes-50-calls.hcl")
	s.Duration = s.Calls[0].At * 2
	r := run(t, s, 1)
	if r.Stages[1].Count < 45 || r.Stages[1].Lost+r.Stages[2].Lost != 0 {
		t.Errorf("%d reached the gateway; %d were not paged, and %d pages were lost", r.Stages[1].Count, r.Stages[1].Lost, r.Stages[2].Lost)
	}
}

func TestInASurgeEveryCallIsPagedSoonerThanIfTheRadioHeldTheQueue(t *testing.T) {
	t.Parallel()
	surge := func(change func(*policy.Airtime)) Latency {
		study := Study{Scenario: example(t, "surge.hcl"), Seed: 1, Seeds: 4}
		p, err := study.policy()
		if err != nil {
			t.Fatal(err)
		}
		change(&p.Airtime)
		samples, err := study.sample(t.Context(), p, withTocsin(assignedSlots))
		if err != nil {
			t.Fatal(err)
		}
		return measure(samples).Priorities[critical]
	}
	ours := surge(func(*policy.Airtime) {})
	heedless := surge(func(a *policy.Airtime) { a.Jammed, a.OvertakeAfter = policy.Whole, time.Hour })
	if ours.Count != 40 || ours.Lost > 0 || ours.P50.Seconds > 0.8*heedless.P50.Seconds {
		t.Errorf("%+v, against %+v", ours, heedless)
	}
}

func TestATownshipsOwnPolicyDecidesWhoIsPaged(t *testing.T) {
	compile := func(label string) *policy.Policy {
		source := "town \"T\" {\ntimezone = \"UTC\"\n}\nresponder \"" + label + "\" {\nnode = \"!0000beef\"\nroles = [\"fire\"]\n}\n"
		p, problems := policy.Compile(policy.Assemble([]policy.File{{Name: "town.hcl", Data: []byte(source)}}, nil))
		if p == nil {
			t.Fatal(problems)
		}
		return p
	}
	s := parse(t, street+`responder "distant" { east_km = 50 }`)
	for label, lost := range map[string]int{"engine": 0, "distant": 1} {
		r, err := Study{Scenario: s, Policy: compile(label), Seeds: 1}.Run(t.Context())
		if err != nil || r.Priorities[critical].Lost != lost {
			t.Errorf("paging %s: %+v, %v", label, r, err)
		}
	}
	_, err := Study{Scenario: s, Policy: compile("ladder"), Seeds: 1}.Run(t.Context())
	if err == nil || !strings.Contains(err.Error(), `"ladder"`) {
		t.Errorf("a responder who is nowhere gave %v", err)
	}
}

func TestAScenariosNameStaysTextInTheHTML(t *testing.T) {
	var page strings.Builder
	if err := WriteHTML(&page, run(t, parse(t, street+`name = "<script>x</script>"`), 1)); err != nil {
		t.Fatal(err)
	}
	if html := page.String(); strings.Contains(html, "<script") || strings.Count(html, "<figure>") != 3 {
		t.Error(html)
	}
}

func BenchmarkAnHourOf200Nodes(b *testing.B) {
	for _, preset := range []string{"short_fast", "long_fast"} {
		b.Run(preset, func(b *testing.B) {
			s := example(b, "200-nodes.hcl")
			s.Preset = preset
			p, err := defaultPolicy(s)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				w := newWorld(s, p, 1)
				installTocsin(w)
				w.gateway.Start()
				w.RunUntil(s.Duration)
			}
			b.ReportMetric(s.Duration.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}
