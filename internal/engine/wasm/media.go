package wasm

import (
	"context"
	"errors"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// serveMedia puts a call that an emergency interrupted back in the queue.
func (p *Plugin) serveMedia(j *job) {
	result := p.serveApart(j.attempt, j.request, p.sandbox.web.send)
	if result.Error == "" || !errors.Is(context.Cause(j.attempt), errPreempted) {
		p.finish(j, result)
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if j.waiting.Err() != nil { // expire looked for it in the queue too early
		go p.fail(j, context.Cause(j.waiting))
	} else if out, why := p.queue.push(j); out != nil {
		go p.fail(out, why)
	}
}

// serveApart makes a call on an instance of its own, which ends with waiting.
// Linear memory never shrinks, so only this gives back what a photo took. And a
// file that crashes the guest costs that call alone: it is no fault of the plugin.
func (p *Plugin) serveApart(waiting context.Context, request []byte, send sender) event.PluginResult {
	in, err := p.sandbox.spawn(waiting, p.config)
	if err != nil {
		return event.PluginResult{Error: err.Error()}
	}
	defer in.close()
	defer in.stopWith(waiting)()
	return in.serve(waiting, request, send)
}
