package revise

import (
	"context"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
)

// Test runs a policy's tests, with the plugin that its triggers on threats depend on.
func Test(ctx context.Context, p *policy.Policy) (replay.TestReport, error) {
	if len(p.Tests) == 0 {
		return replay.Test(p), nil
	}
	f := fusers{ctx: ctx}
	defer f.close()
	runners, err := f.load(p)
	if err != nil {
		return replay.TestReport{}, err
	}
	return replay.TestWith(p, runners), nil
}

// DryRun replays a log. Triggers on threats get them from the plugin itself, since
// the log may be older than it and numbers its incidents in its own way.
func DryRun(ctx context.Context, d replay.DryRun, name string, log *logs.Log) (_ *replay.Report, err error) {
	if log.Format() == logs.CSV {
		return d.Run(ctx, name, log) // its rows go straight to the routes
	}
	f := fusers{ctx: ctx}
	defer f.close()
	if d.Plugins == nil {
		if d.Plugins, err = f.load(d.New); err != nil {
			return nil, err
		}
	}
	// A live plugin that is broken must not stand in the way of the policy that
	// removes it. The log's own answers are then reused.
	d.OldPlugins, _ = f.load(d.Old)
	return d.Run(ctx, name, log)
}

// fusers are plugins that name threats, loaded with no network and no secrets.
type fusers struct {
	ctx    context.Context
	host   *wasm.Host
	loaded []*wasm.Plugin
}

// load returns nil for a policy that does not act on threats.
func (f *fusers) load(p *policy.Policy) (*replay.Runners, error) {
	if !p.ActsOnThreats() {
		return nil, nil
	}
	if f.host == nil {
		f.host = engine.TrialHost(wasm.Options{})
	}
	runners := &replay.Runners{Context: f.ctx, ByLabel: map[string]replay.Runner{}}
	for _, block := range p.Fusers() {
		bare := *block
		bare.Sandbox.Secrets = nil
		plugin, err := engine.LoadPlugin(f.ctx, f.host, "", &bare)
		if err != nil {
			return nil, fmt.Errorf("the triggers on threats need plugin %s, which does not start: %w", block.Rule, err)
		}
		f.loaded, runners.ByLabel[block.Label] = append(f.loaded, plugin), plugin
	}
	return runners, nil
}

func (f *fusers) close() {
	for _, plugin := range f.loaded {
		plugin.Drain(f.ctx)
	}
	if f.host != nil {
		f.host.Close()
	}
}
