// Package capacity answers "will this mesh work?". It runs the real dispatch
// engine and scheduler on a simulated mesh, with people who call, resend and
// accept, and sets the result beside a baseline and the floor.
package capacity

import (
	"context"
	"errors"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// MaxSeeds is the most runs in one study.
const MaxSeeds = 200

// A Study is a scenario, run once for each of some seeds.
type Study struct {
	Scenario *scenario.Scenario
	Policy   *policy.Policy // nil for the default one, with the scenario's responders
	Seed     uint64         // the first; the others follow it
	Seeds    int
}

// A Report is what a study found. docs/simulator.md defines each figure.
type Report struct {
	Scenario string  `json:"scenario"`
	Nodes    int     `json:"nodes"`
	Preset   string  `json:"preset"`
	Region   string  `json:"region"`
	Duration float64 `json:"duration_s"`
	Seed     uint64  `json:"seed"`
	Seeds    int     `json:"seeds"`

	Outcome            // Tocsin's
	Baseline   Outcome `json:"baseline"`
	Floor      Floor   `json:"floor"`
	Bottleneck string  `json:"bottleneck"`

	Advice []string `json:"advice"`
}

// A Floor is the least that calls could take.
type Floor struct {
	Median float64 `json:"p50_s"`
	P95    float64 `json:"p95_s"`
	// NoPath is the share of calls that have no floor, because the caller or every
	// responder who is paged first is out of reach.
	NoPath float64 `json:"no_path"`

	times []float64
}

// Run carries out the study. The same study gives the same report.
func (s Study) Run(ctx context.Context) (*Report, error) {
	p, err := s.policy()
	if err != nil {
		return nil, err
	}
	var tocsin, baseline []sample
	for i := range s.Seeds {
		ours := newWorld(s.Scenario, p, s.Seed+uint64(i))
		theirs := newWorld(s.Scenario, p, s.Seed+uint64(i))
		if len(ours.calls) == 0 {
			return nil, errors.New("the run ends before the first call: lengthen its duration")
		}
		installTocsin(ours)
		installOperator(theirs)
		if err := errors.Join(ours.run(ctx), theirs.run(ctx)); err != nil {
			return nil, ctx.Err()
		}
		tocsin = append(tocsin, ours.sample())
		baseline = append(baseline, theirs.sample())
	}
	r := &Report{
		Scenario: s.Scenario.Name, Nodes: len(s.Scenario.Nodes), Preset: s.Scenario.Preset, Region: s.Scenario.Region,
		Duration: s.Scenario.Duration.Seconds(), Seed: s.Seed, Seeds: s.Seeds,
		Outcome: measure(tocsin), Baseline: measure(baseline), Floor: measureFloor(tocsin),
	}
	r.diagnose(s.Scenario)
	return r, nil
}

func (s Study) policy() (*policy.Policy, error) {
	if s.Policy == nil {
		return defaultPolicy(s.Scenario)
	}
	return s.Policy, checkPlaced(s.Scenario, s.Policy)
}
