package wasm

import (
	"context"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// Submit queues a call. It never blocks, and never calls back on the caller's
// goroutine. Unless it refuses with an error, exactly one result follows, which
// echoes call, within about wait.
//
// Triage goes ahead of everything, and chat and media behind. A full queue sheds its least
// urgent call, and a triage call replaces the queued one of its incident.
func (p *Plugin) Submit(call event.PluginCall, r sdk.Request, wait time.Duration) error {
	request, err := p.encode(r)
	if err != nil {
		return err
	}
	j := &job{PluginCall: call, request: request}

	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.accepting || p.serving.Err() != nil {
		return errNotRunning
	}
	if j.urgency() == urgencyMedia && p.queue.bytes()+len(request) > p.sandbox.limits.Memory/4 {
		return errQueueFull // a crowd of large files must not take the gateway's memory
	}
	out, why := p.queue.push(j)
	if out == j {
		return errQueueFull
	}
	p.accept(j, wait)
	if out != nil {
		go p.fail(out, why)
	}
	if j.urgency() == urgencyTriage && p.running != nil && p.running.urgency() <= urgencyChat {
		p.running.interrupt(errPreempted)
	}
	select {
	case p.wake <- struct{}{}:
	default:
	}
	return nil
}

// accept starts a job's wait. The caller holds p.mu.
func (p *Plugin) accept(j *job, wait time.Duration) {
	p.owed.Add(1)
	j.waiting, j.cut = context.WithCancelCause(p.life)
	j.deadline = time.Now().Add(wait)
	j.expiry = time.AfterFunc(wait, func() { p.expire(j) })
}

// expire ends a job whose wait is over. One that is running has a moment more,
// in which the guest can say what it was waiting for.
func (p *Plugin) expire(j *job) {
	p.mu.Lock()
	queued := p.queue.remove(j)
	p.mu.Unlock()
	if queued {
		p.fail(j, errNotReached)
		return
	}
	j.cut(errLate)
	if pause(p.life, p.host.timing.grace) {
		p.fail(j, errLate)
	}
}

func (p *Plugin) fail(j *job, why error) {
	p.finish(j, event.PluginResult{Error: why.Error()})
}

// finish delivers a job's result, unless it has had one.
func (p *Plugin) finish(j *job, result event.PluginResult) {
	j.ended.Do(func() {
		defer p.owed.Done()
		p.mu.Lock() // accept may still be setting the timer that brought us here
		j.expiry.Stop()
		p.mu.Unlock()
		j.cut(errStopped)
		result.PluginCall = j.PluginCall
		p.onResult(result)
	})
}
