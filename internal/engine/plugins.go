package engine

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// drainPatience is how long a plugin that was replaced may finish its calls.
const drainPatience = 30 * time.Second

// A slot is one of the live policy's plugins. Its fields are guarded by g.mu.
type slot struct {
	block  *policy.Plugin
	plugin *wasm.Plugin // nil until it is loaded
	err    error        // why it is off
}

// serves reports whether a slot can stay as it is under a new block. What a
// plugin may propose is dispatch's concern, and needs no restart.
func (s *slot) serves(block *policy.Plugin) bool {
	return s != nil && s.err == nil && reflect.DeepEqual(s.block.Sandbox, block.Sandbox)
}

// loadPlugins brings up the plugins of a gateway that is dispatching already.
func (g *Gateway) loadPlugins(ctx context.Context) {
	g.applying.Lock()
	defer g.applying.Unlock()
	g.mu.Lock()
	blocks := g.policy.Plugins
	g.mu.Unlock()
	for _, block := range blocks {
		s, kept := g.prepare(ctx, block)
		g.mu.Lock()
		if !kept && ctx.Err() == nil {
			g.install(s)
		} else if !kept {
			g.retire(s, 0)
		}
		g.mu.Unlock()
		g.rouse()
	}
}

// prepare loads a block's plugin, unless the one that runs will do. It takes
// seconds, so it needs g.applying and not g.mu.
func (g *Gateway) prepare(ctx context.Context, block *policy.Plugin) (s *slot, kept bool) {
	g.mu.Lock()
	s = g.slots[block.Label]
	kept = s.serves(block)
	g.mu.Unlock()
	if !kept {
		s = &slot{block: block}
		s.plugin, s.err = LoadPlugin(ctx, g.host, g.config.Folder, block)
	}
	return s, kept
}

// prepareAll loads what is new in a policy. With strict, a plugin that is at fault
// fails them all; without, it is only left off.
func (g *Gateway) prepareAll(ctx context.Context, p *policy.Policy, strict bool) (fresh []*slot, err error) {
	for _, block := range p.Plugins {
		s, kept := g.prepare(ctx, block)
		if !kept {
			fresh = append(fresh, s)
		}
		if !kept && s.err != nil && strict && !errors.Is(s.err, ErrNotBuilt) {
			return fresh, fmt.Errorf("plugin %s does not start: %w", block.Rule, s.err)
		}
	}
	return fresh, nil
}

// switchPlugins follows a change of policy. It needs g.mu.
func (g *Gateway) switchPlugins(fresh []*slot) {
	for label, s := range g.slots {
		if g.policy.Plugin(label) == nil {
			g.retire(s, 0)
			delete(g.slots, label)
		}
	}
	for _, s := range fresh {
		g.install(s)
	}
}

// install gives a slot the calls from now on, and lets the one before it finish
// those that it has. It needs g.mu.
func (g *Gateway) install(s *slot) {
	label := s.block.Label
	if old := g.slots[label]; old != nil {
		g.retire(old, drainPatience)
	}
	g.slots[label] = s
	if s.err != nil {
		g.step(event.Input{PluginState: &event.PluginState{Plugin: label, Condition: event.PluginOff, Detail: s.err.Error()}})
		return
	}
	g.step(event.Input{PluginState: &event.PluginState{
		Plugin: label, Condition: event.PluginRunning, SHA256: s.plugin.SHA256(), Manifest: new(s.plugin.Manifest()),
	}})
	s.plugin.Start(g.pluginAnswered, func(state event.PluginState) { g.pluginChanged(s, state) })
}

func (g *Gateway) retire(s *slot, patience time.Duration) {
	if s.plugin == nil {
		return
	}
	g.draining.Go(func() {
		ctx, cancel := context.WithTimeout(g.lifetime, patience)
		defer cancel()
		s.plugin.Drain(ctx)
	})
}

func (g *Gateway) pluginAnswered(result event.PluginResult) {
	if result.Hook == sdk.HookMedia {
		g.mediaAnswered(result)
		return
	}
	if result.Hook == sdk.HookFeed {
		g.feedAnswered(result)
		return
	}
	// Saying nothing to nobody is not worth a write.
	if result.Call != 0 || result.Error != "" || !reflect.ValueOf(result.Response).IsZero() {
		result.Response.Media = nil // no other call has a use for it
		g.inject(event.Input{PluginResult: &result}, always)
	}
}

func (g *Gateway) pluginChanged(s *slot, state event.PluginState) {
	g.inject(event.Input{PluginState: &state}, func() bool {
		if state.Condition == event.PluginOff {
			s.err = errors.New(state.Detail) // so that the next apply starts it afresh
		}
		return g.slots[state.Plugin] == s
	})
}

// inject steps an input from another goroutine, if it is still current, and has
// the loop save it and act on it.
func (g *Gateway) inject(in event.Input, current func() bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.running && current() {
		g.step(in)
		g.rouse()
	}
}

func always() bool { return true }

func (g *Gateway) rouse() {
	select {
	case g.wake <- struct{}{}:
	default:
	}
}

// callPlugins makes the calls that dispatch has asked for. It comes after the
// save and the radios, so no page waits for it.
func (g *Gateway) callPlugins() {
	calls := g.calls
	g.calls = nil
	for _, call := range calls {
		if call.Hook == sdk.HookMedia {
			g.queueMediaCall(call)
			continue
		}
		request, wait := g.state.Request(g.policy, call)
		s := g.slots[call.Plugin]
		if wait <= 0 || s == nil || s.plugin == nil {
			continue
		}
		if err := s.plugin.Submit(call, request, wait); err != nil {
			g.step(event.Input{PluginResult: &event.PluginResult{PluginCall: call, Error: err.Error()}})
			g.rouse()
		}
	}
}

// closePlugins waits for every plugin to end.
func (g *Gateway) closePlugins() {
	g.endLifetime()
	g.applying.Lock()
	defer g.applying.Unlock()
	g.mu.Lock()
	for _, s := range g.slots {
		g.retire(s, 0)
	}
	clear(g.slots)
	g.mu.Unlock()
	g.draining.Wait()
	g.host.Close()
}
