package wasm

import (
	"context"
	"errors"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// Run makes one call on a plugin that was not started, and waits for it. Unless
// live, HTTP is answered only from recorded and nothing touches the network; the
// store is the Host's in either case. HTTP ends with ctx, or after TimerTime. A
// fault is that call's error, and the next call has a fresh instance.
func (p *Plugin) Run(ctx context.Context, r sdk.Request, recorded []event.Exchange, live bool) event.PluginResult {
	send := p.sandbox.web.send
	if !live {
		send = replay(recorded)
	}
	result, err := p.run(ctx, r, send)
	if err != nil {
		result.Error = err.Error()
	}
	result.PluginCall = event.PluginCall{Plugin: p.label, Hook: r.Hook, Name: r.Name, Text: r.Text, ReplyBytes: r.ReplyBytes}
	return result
}

func (p *Plugin) run(ctx context.Context, r sdk.Request, send sender) (none event.PluginResult, err error) {
	p.mu.Lock()
	started := p.started
	p.mu.Unlock()
	if started {
		return none, errors.New("the plugin was started: use Submit")
	}
	request, err := p.encode(r)
	if err != nil {
		return none, err
	}

	p.turn.Lock()
	defer p.turn.Unlock()
	if err := ctx.Err(); err != nil {
		return none, err
	}
	waiting, cancel := context.WithTimeoutCause(ctx, p.sandbox.limits.TimerTime, errLate)
	defer cancel()
	defer context.AfterFunc(p.life, cancel)()

	if r.Hook == sdk.HookMedia && p.life.Err() == nil {
		return p.serveApart(waiting, request, send), nil
	}
	if err := p.ensureMain(); err != nil {
		return none, err
	}
	result := p.main.serve(waiting, request, send)
	if p.main.broken() != nil {
		p.discardMain()
	}
	return result, nil
}
