package engine

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// startingPoll is how often a link looks whether its plugin has started.
const startingPoll = time.Second

var errStarting = errors.New("the plugin is starting")

// A feeder carries a link by calling a plugin's feed hook. The calls are not in
// the log, since they decide nothing; the observations that they bring are.
type feeder struct {
	g    *Gateway
	port bridge.Port
}

func (g *Gateway) openFeed(port bridge.Port) (bridge.Carrier, error) { return feeder{g, port}, nil }

func (f feeder) Deliver(ctx context.Context, n bridge.Notice) error { return f.call(ctx, &n.Notice) }

// Run polls.
func (f feeder) Run(ctx context.Context) {
	for {
		poll, cancel := context.WithTimeout(ctx, f.port.Block.Outbox.Timeout)
		err := f.call(poll, nil)
		if cancel(); ctx.Err() != nil {
			return
		}
		f.port.Report(err)
		pause := f.port.Block.Settings.(policy.Feed).PollEvery
		if errors.Is(err, errStarting) {
			pause = min(pause, startingPoll)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

func (f feeder) call(ctx context.Context, notice *feed.Notice) error {
	result, err := f.ask(ctx, notice)
	if err != nil {
		return err
	}
	if result.Error != "" {
		return errors.New(result.Error)
	}
	if seen := result.Response.Observations; len(seen) > 0 {
		call := event.PluginCall{Plugin: result.Plugin, Hook: sdk.HookFeed}
		f.g.inject(event.Input{PluginResult: &event.PluginResult{PluginCall: call, Response: sdk.Response{Observations: seen}}}, always)
	}
	fed := result.Response.Fed
	if fed != nil && fed.Refresh {
		f.port.Refresh()
	}
	switch {
	case fed != nil && fed.Down != "":
		return errors.New(fed.Down)
	case fed != nil && fed.Refused != "":
		return bridge.Refuse(errors.New(fed.Refused))
	}
	return nil
}

func (f feeder) ask(ctx context.Context, notice *feed.Notice) (event.PluginResult, error) {
	g, answer := f.g, make(chan event.PluginResult, 1)
	call := event.PluginCall{Plugin: f.port.Block.Label, Hook: sdk.HookFeed, Name: rand.Text()}
	request := sdk.Request{
		Hook: sdk.HookFeed, Town: f.port.Town.Name, Time: f.port.Clock.Read().Wall.In(f.port.Town.Zone),
		Feed: &sdk.Feed{Notice: notice, Gateway: f.port.Gateway},
	}
	g.feeding.Store(call.Name, answer)
	defer g.feeding.Delete(call.Name)
	plugin, err := g.fedPlugin(call.Plugin)
	if err == nil {
		err = plugin.Submit(call, request, f.port.Block.Outbox.Timeout)
	}
	if err != nil {
		return event.PluginResult{}, err
	}
	select {
	case result := <-answer:
		return result, nil
	case <-ctx.Done():
		return event.PluginResult{}, ctx.Err()
	}
}

func (g *Gateway) fedPlugin(label string) (*wasm.Plugin, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch s := g.slots[label]; {
	case s == nil:
		return nil, errStarting
	case s.err != nil:
		return nil, fmt.Errorf("the plugin is off: %w", s.err)
	case !slices.Contains(s.plugin.Manifest().Hooks, sdk.HookFeed):
		return nil, errors.New("the plugin has no feed hook: remove its feed block")
	default:
		return s.plugin, nil
	}
}

func (g *Gateway) feedAnswered(result event.PluginResult) {
	if answer, waiting := g.feeding.LoadAndDelete(result.Name); waiting {
		answer.(chan event.PluginResult) <- result
	}
}
