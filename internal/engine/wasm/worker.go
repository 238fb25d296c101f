package wasm

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// maxFaults switches a plugin off, if no quiet spell comes between them.
const maxFaults = 5

// strikes counts a plugin's recent faults.
type strikes struct {
	count int
	last  time.Time
}

func (s *strikes) add(now time.Time, quiet time.Duration) {
	if now.Sub(s.last) >= quiet {
		s.count = 0
	}
	s.count++
	s.last = now
}

// work serves the queue, and restarts the plugin after each fault, until it is
// stopped or switched off.
func (p *Plugin) work() {
	p.turn.Lock()
	defer p.turn.Unlock()
	var faults strikes
	for {
		fault := p.serveUntilFault(faults.count > 0)
		p.setAccepting(false)
		p.discardMain()
		if p.life.Err() != nil {
			p.failQueued(errStopped)
			return
		}
		faults.add(time.Now(), p.host.timing.quiet)
		if faults.count == maxFaults {
			p.switchOff(fault)
			return
		}
		// Calls that are queued stay, for as long as each can wait.
		p.report(event.PluginState{Condition: event.PluginRestarting, Detail: fault.Error()})
		pause(p.life, p.host.timing.backOff<<(faults.count-1))
	}
}

func (p *Plugin) serveUntilFault(restarted bool) error {
	if err := p.ensureMain(); err != nil {
		return err
	}
	defer p.main.stopWith(p.life)()
	if restarted {
		p.setAccepting(true)
		manifest := p.manifest
		p.report(event.PluginState{Condition: event.PluginRunning, Manifest: &manifest})
	}
	for p.main.broken() == nil {
		j, err := p.next()
		if err != nil {
			return err
		}
		p.serve(j)
	}
	return p.main.broken()
}

// ensureMain replaces an instance that was lost. The caller holds p.turn.
func (p *Plugin) ensureMain() (err error) {
	if p.life.Err() != nil {
		return errStopped
	}
	if p.main == nil {
		p.main, err = p.sandbox.spawn(p.life, p.config)
	}
	return err
}

// next waits for a job. Its error is the timer's fault, or that the plugin was stopped.
func (p *Plugin) next() (*job, error) {
	for p.life.Err() == nil {
		p.mu.Lock()
		j := p.queue.pop()
		if j != nil {
			j.attempt, j.interrupt = context.WithCancelCause(j.waiting)
		}
		p.running = j
		p.mu.Unlock()
		if j != nil {
			return j, nil
		}
		select {
		case <-p.wake:
		case <-p.life.Done():
		case fault := <-p.timerFaults:
			return nil, fault
		}
	}
	return nil, errStopped
}

func (p *Plugin) serve(j *job) {
	if !time.Now().Before(j.deadline) {
		p.fail(j, errNotReached)
		return
	}
	if j.urgency() == urgencyMedia {
		p.serveMedia(j)
		return
	}
	result := p.main.serve(j.attempt, j.request, p.sandbox.web.send)
	if p.main.broken() != nil {
		p.setAccepting(false) // before anyone hears of it and tries again
	}
	p.finish(j, result)
}

func (p *Plugin) switchOff(fault error) {
	detail := fmt.Sprintf("switched off after %d faults; the last: %v", maxFaults, fault)
	p.report(event.PluginState{Condition: event.PluginOff, Detail: detail})
	p.retire(errStopped)
	p.failQueued(errors.New("the plugin was switched off"))
}

func (p *Plugin) failQueued(why error) {
	p.mu.Lock()
	jobs := p.queue.jobs
	p.queue.jobs = nil
	p.mu.Unlock()
	for _, j := range jobs {
		p.fail(j, why)
	}
}

func (p *Plugin) setAccepting(accepting bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.accepting = accepting
}

// report is silent once Drain has begun: the label may be a successor's by then.
func (p *Plugin) report(state event.PluginState) {
	if p.serving.Err() != nil {
		return
	}
	state.Plugin, state.SHA256 = p.label, p.SHA256()
	p.onState(state)
}
