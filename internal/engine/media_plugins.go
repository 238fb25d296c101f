package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// queueMediaCall leaves a call to the desk, which has the item to read. It needs g.mu.
func (g *Gateway) queueMediaCall(call event.PluginCall) {
	select {
	case g.media.calls <- call:
	default:
		g.step(event.Input{PluginResult: &event.PluginResult{PluginCall: call, Error: "too many items are waiting for plugins"}})
		g.rouse()
	}
}

// showMedia makes the calls to plugins about items.
func (g *Gateway) showMedia(ctx context.Context) {
	for {
		select {
		case call := <-g.media.calls:
			if err := g.submitMedia(ctx, call); err != nil {
				g.mediaAnswered(event.PluginResult{PluginCall: call, Error: err.Error()})
			}
		case <-ctx.Done():
			return
		}
	}
}

func (g *Gateway) submitMedia(ctx context.Context, call event.PluginCall) error {
	item, err := g.OpenMedia(ctx, call.Name)
	if err != nil {
		return err
	}
	var plugin *wasm.Plugin
	g.mu.Lock()
	request, wait := g.state.MediaRequest(g.policy, call), g.policy.Media.PluginDeadline
	if s := g.slots[call.Plugin]; s != nil {
		plugin = s.plugin
	}
	g.mu.Unlock()
	if plugin == nil {
		return errors.New("the plugin is not running")
	}
	request.Media.Type, request.Media.Data = item.Type, item.Data
	return plugin.Submit(call, request, wait)
}

// mediaAnswered saves a fitted photo, and gives dispatch the rest of the result.
// Even an empty one counts: that plugin need not see the item again.
func (g *Gateway) mediaAnswered(result event.PluginResult) {
	if made := result.Response.Media; made != nil {
		if err := g.replacePhoto(result.PluginCall, made); err != nil {
			result.Error = err.Error()
		}
	}
	result.Response.Media = nil
	g.inject(event.Input{PluginResult: &result}, always)
}

// replacePhoto takes a photo only from the plugin that the policy trusts to fit one.
func (g *Gateway) replacePhoto(call event.PluginCall, made *sdk.Media) error {
	limits, _ := g.mediaLimits()
	isKept := func() bool { return g.state.Transfer(call.Name) != nil }
	kept := false
	g.View(func(report.View) { kept = isKept() })
	if call.Plugin != limits.FitWith || !kept {
		return nil
	}
	if photoType(made.Data) == "" || len(made.Data) > limits.PhotoBytes {
		return fmt.Errorf("its answer is no JPEG or PNG of at most %d bytes, so the photo is kept as it came", limits.PhotoBytes)
	}
	if err := g.media.store.Put(call.Name, made.Data); err != nil {
		return err
	}
	g.inject(event.Input{Media: wholeItem(call.Name, call.Incident, event.Photo, made.Data)}, isKept)
	return nil
}
