package replay

import (
	"context"
	"fmt"
	"reflect"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A Runner is a plugin that is loaded and not started.
type Runner interface {
	Manifest() sdk.Manifest
	Run(ctx context.Context, r sdk.Request, recorded []event.Exchange, live bool) event.PluginResult
}

// Runners are a policy's plugins, by label.
type Runners struct {
	Context context.Context
	ByLabel map[string]Runner
	Live    bool // their HTTP requests go to the network, not to the log
}

// plugins answers one gateway's calls to plugins, from the log or by running them.
type plugins struct {
	runners *Runners // nil when nothing is run

	inLog   map[string]bool
	asked   map[question]event.PluginCall // the calls that wait for the log
	due     []event.PluginCall            // those that are to be run at once
	tallies map[string]*PluginTally
}

// A question is what is the same in a call under any policy.
type question struct {
	plugin string
	hook   sdk.Hook
	node   hal.NodeID
	name   string
}

func questionOf(call event.PluginCall) question {
	return question{call.Plugin, call.Hook, call.Node, call.Name}
}

func (p *plugins) runner(label string) Runner {
	if p.runners == nil {
		return nil
	}
	return p.runners.ByLabel[label]
}

// start tells a gateway that has just started of the plugins that are run.
func (p *plugins) start(g *gateway) {
	if p.tallies == nil {
		p.inLog, p.asked, p.tallies = map[string]bool{}, map[question]event.PluginCall{}, map[string]*PluginTally{}
	}
	for _, block := range g.policy.Plugins {
		if p.tallies[block.Label] == nil {
			p.tallies[block.Label] = &PluginTally{Label: block.Label}
		}
		if r := p.runner(block.Label); r != nil {
			g.feed(event.Input{PluginState: &event.PluginState{Plugin: block.Label, Condition: event.PluginRunning, Manifest: new(r.Manifest())}})
		}
	}
}

// note files a call. One that is run waits for the log only if it may need the
// HTTP answers that are there.
func (p *plugins) note(g *gateway, call event.PluginCall) {
	p.tallies[call.Plugin].Calls++
	if p.runner(call.Plugin) != nil && (!p.inLog[call.Plugin] || !p.awaitsLog(g, call)) {
		p.due = append(p.due, call)
	} else {
		p.asked[questionOf(call)] = call
	}
}

// awaitsLog is false for calls that may have no trace in it: the gateway logs no
// empty answer that nobody waits for.
func (p *plugins) awaitsLog(g *gateway, call event.PluginCall) bool {
	if call.Hook == sdk.HookFuse {
		return false // the evidence here may not be the log's
	}
	return len(g.policy.Plugin(call.Plugin).Sandbox.Origins) > 0 || (call.Call != 0 && call.Hook != sdk.HookCommand)
}

func (p *plugins) runOne(g *gateway) bool {
	if len(p.due) == 0 {
		return false
	}
	call := p.due[0]
	p.due = p.due[1:]
	if result, ok := p.run(g, call, nil); ok {
		g.step(event.Input{PluginResult: &result})
	}
	return true
}

func (p *plugins) run(g *gateway, call event.PluginCall, recorded []event.Exchange) (result event.PluginResult, ok bool) {
	request, wait := g.state.Request(g.policy, call)
	if wait <= 0 {
		return result, false
	}
	if !p.runners.Live {
		wait = max(wait, time.Minute) // the log has said already whether the answer was in time
	}
	ctx, cancel := context.WithTimeout(p.runners.Context, wait)
	defer cancel()
	result = p.runner(call.Plugin).Run(ctx, request, recorded, p.runners.Live)
	result.PluginCall = call
	tally := p.tallies[call.Plugin]
	if tally.Run++; result.Error != "" {
		tally.Failed++
	}
	return result, true
}

// feed gives a gateway an input from the log, as it applies to that gateway.
func (p *plugins) feed(g *gateway, in event.Input) {
	switch {
	case in.PluginResult != nil:
		p.answer(g, *in.PluginResult)
	case in.PluginState != nil:
		if p.inLog[in.PluginState.Plugin] = true; p.runner(in.PluginState.Plugin) == nil {
			g.feed(in)
		}
	default:
		if g.feed(in); in.Start != nil {
			p.start(g)
		}
	}
}

// answer uses a recorded result if this gateway has asked the same.
func (p *plugins) answer(g *gateway, recorded event.PluginResult) {
	if recorded.Hook == sdk.HookTimer || recorded.Hook == sdk.HookFeed {
		g.feed(event.Input{PluginResult: &recorded})
		return
	}
	call, asked := p.asked[questionOf(recorded.PluginCall)]
	if !asked || call.Text != recorded.Text {
		return
	}
	delete(p.asked, questionOf(call))
	result, tally := recorded, p.tallies[call.Plugin]
	if result.PluginCall = call; p.runner(call.Plugin) == nil {
		tally.Reused++
	} else if result, asked = p.run(g, call, recorded.HTTP); !asked {
		return
	} else if !reflect.DeepEqual(result.Response, recorded.Response) {
		tally.Differed++
	}
	g.feed(event.Input{PluginResult: &result})
}

func (p *plugins) report(of *policy.Policy) []PluginTally {
	tallies := []PluginTally{}
	for _, block := range of.Plugins {
		tallies = append(tallies, *p.tallies[block.Label])
	}
	return tallies
}

func (d DryRun) aboutPlugins(tallies []PluginTally) (sentences []string) {
	for _, t := range tallies {
		switch {
		case d.Plugins != nil && d.Plugins.ByLabel[t.Label] != nil:
			sentences = append(sentences, fmt.Sprintf(
				"Plugin %s was run for %d of its %d calls: %d failed, and %d answers differ from the log's. Its HTTP requests got the recorded answers, so a new prompt or model is not tried.",
				t.Label, t.Run, t.Calls, t.Failed, t.Differed))
		case t.Reused > 0:
			sentences = append(sentences, fmt.Sprintf(
				"Plugin %s was not run. For %d of its %d calls, the answer in the log is reused; a new module or config might answer otherwise. --run-plugins runs it.", t.Label, t.Reused, t.Calls))
		default:
			sentences = append(sentences, fmt.Sprintf("Plugin %s was not run, and the log has no answer of its to reuse. --run-plugins runs it.", t.Label))
		}
	}
	return sentences
}
