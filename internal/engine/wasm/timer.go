package wasm

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// keepTime calls the timer hook now and at its interval, and hands its faults
// to the worker, which counts them with the rest.
func (p *Plugin) keepTime() {
	ticker := time.NewTicker(time.Duration(p.manifest.TimerSeconds) * time.Second)
	defer ticker.Stop()
	for p.serving.Err() == nil {
		if fault := p.tick(); fault != nil && p.serving.Err() == nil {
			select {
			case p.timerFaults <- fmt.Errorf("in its timer, %w", fault):
			case <-p.serving.Done():
			}
		}
		select {
		case <-ticker.C:
		case <-p.serving.Done():
		}
	}
}

// tick makes one timer call, on an instance of its own: the call may wait
// minutes for a model to load, and between calls the memory is better returned.
func (p *Plugin) tick() (fault error) {
	request, err := p.encode(sdk.Request{Hook: sdk.HookTimer, Time: time.Now().In(p.zone), Town: p.town})
	if err != nil {
		return err
	}
	in, err := p.sandbox.spawn(p.serving, p.config)
	if err != nil {
		return err
	}
	defer in.close()
	defer in.stopWith(p.serving)()
	waiting, cancel := context.WithTimeoutCause(p.serving, p.sandbox.limits.TimerTime, errLate)
	defer cancel()

	result := in.serve(waiting, request, p.sandbox.web.send)
	result.PluginCall = event.PluginCall{Plugin: p.label, Hook: sdk.HookTimer}
	switch {
	case result.Error != "" && p.serving.Err() == nil:
		p.log.Warn("plugin's timer failed", "error", result.Error)
	case !isEmpty(result.Response):
		p.onResult(result)
	}
	return in.broken()
}

func isEmpty(r sdk.Response) bool {
	encoded, err := json.Marshal(r) // every field is omitted when empty
	return err == nil && string(encoded) == "{}"
}
