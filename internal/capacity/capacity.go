// Package capacity answers "will this mesh work?". It runs the real dispatch
// engine and scheduler on a simulated mesh, with people who call, resend and
// accept, and sets the result beside a baseline and the floor.
package capacity

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"sync"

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
	Baseline   Outcome `json:"baseline,omitzero"`
	Floor      Floor   `json:"floor"`
	Bottleneck string  `json:"bottleneck"`

	// Devices is nil without any.
	Devices *Fleet `json:"devices,omitempty"`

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
	tocsin, err := s.sample(ctx, p, withTocsin(assignedSlots))
	if err != nil {
		return nil, err
	}
	r := &Report{
		Scenario: s.Scenario.Name, Nodes: len(s.Scenario.Nodes), Preset: s.Scenario.Preset, Region: s.Scenario.Region,
		Duration: s.Scenario.Duration.Seconds(), Seed: s.Seed, Seeds: s.Seeds,
		Outcome: measure(tocsin), Floor: measureFloor(tocsin),
	}
	if s.Scenario.Count(scenario.Device) > 0 {
		if r.Devices, err = s.compareSlots(ctx, p, tocsin); err != nil {
			return nil, err
		}
	}
	switch {
	case r.hasCalls():
		baseline, err := s.sample(ctx, p, installOperator)
		if err != nil {
			return nil, err
		}
		r.Baseline = measure(baseline)
	case r.Devices != nil:
		r.CriticalP95, r.Loss = r.Devices.Tocsin.Critical.P95.Seconds, r.Devices.Tocsin.Loss
	default:
		return nil, errors.New("the run ends before the first call: lengthen its duration")
	}
	r.diagnose(s.Scenario)
	return r, nil
}

func (r *Report) hasCalls() bool { return r.Priorities[critical].Count > 0 }

// sample runs a world for each seed, with some kind of gateway, on every processor.
func (s Study) sample(ctx context.Context, p *policy.Policy, install func(*world)) ([]sample, error) {
	samples, failures := make([]sample, s.Seeds), make([]error, s.Seeds)
	places := make(chan struct{}, runtime.GOMAXPROCS(0))
	var runs sync.WaitGroup
	for i := 0; i < s.Seeds && ctx.Err() == nil; i++ {
		places <- struct{}{}
		runs.Go(func() {
			defer func() { <-places }()
			w := newWorld(s.Scenario, p, s.Seed+uint64(i))
			install(w)
			failures[i] = w.run(ctx)
			samples[i] = w.sample()
		})
	}
	runs.Wait()
	return samples, cmp.Or(ctx.Err(), cmp.Or(failures...))
}

func withTocsin(m method) func(*world) {
	return func(w *world) { installTocsin(w).deploy(m) }
}

func (s Study) policy() (*policy.Policy, error) {
	if s.Policy == nil {
		return defaultPolicy(s.Scenario)
	}
	return s.Policy, checkPlaced(s.Scenario, s.Policy)
}
