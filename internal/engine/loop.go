package engine

import (
	"context"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

const (
	// maxBatch bounds the inputs that share one commit.
	maxBatch = 1024
	// tickEvery is how much of a running timer a power cut can take back.
	tickEvery = time.Minute
)

// Run dispatches until ctx ends, and then saves all that the radios had read.
// It returns an error only if that last save failed.
func (g *Gateway) Run(ctx context.Context) error { return g.RunWatched(ctx, nil) }

// RunWatched is Run with a pulse. The loop offers a beat whenever it is between
// turns, and takes a turn after each, so the beats end if a turn cannot finish.
func (g *Gateway) RunWatched(ctx context.Context, pulse chan<- struct{}) error {
	inputs := make(chan arrival, maxBatch)
	var workers sync.WaitGroup

	g.mu.Lock()
	g.bridges.Adopt(g.policy)
	g.keeper.key, _ = g.config.Folder.Identity() // openDoor reports a damaged one
	g.begin()
	g.openDoor()
	g.checkFiles()
	g.takeSpool()
	g.running = true
	g.bridges.Start(ctx, g.policy)
	g.mu.Unlock()
	links := g.startLinks(ctx, &workers, inputs)
	go g.loadPlugins(g.lifetime)
	g.startMedia()

	timer := time.NewTimer(0)
	defer timer.Stop()
	for ctx.Err() == nil {
		var first *arrival
		select {
		case a := <-inputs:
			first = &a
		case <-timer.C:
		case <-g.wake:
		case pulse <- struct{}{}:
		case <-ctx.Done():
			continue
		}
		timer.Reset(g.turn(first, inputs, links))
	}

	go func() {
		workers.Wait()
		close(inputs)
	}()
	g.awaitBridges()
	g.mu.Lock()
	defer g.mu.Unlock()
	for a := range inputs {
		g.take(a)
	}
	g.running = false
	return g.end()
}

// turn takes what has arrived, saves it, and only then sends. It returns how
// long the loop may sleep.
func (g *Gateway) turn(first *arrival, inputs <-chan arrival, links []*link) time.Duration {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.spoolBusy {
		g.takeSpool()
	}
	if first != nil {
		g.take(*first)
	}
	for range len(inputs) {
		g.take(<-inputs)
	}
	if g.untilTick() <= 0 {
		g.step(event.Input{})
	}
	g.saveUnlessRoutine()

	wait := airtime.Never
	for _, l := range links {
		// The LAN is last, and acknowledges a message before it carries the answer.
		if l.radio.Name() == event.LANRadio {
			g.tellLAN()
		}
		wait = min(wait, g.transmit(l, len(inputs) > 0))
	}
	g.bridges.Release()
	g.callPlugins()
	return min(wait, g.keepHouse(), g.untilRoutineSave(), g.untilDiskRetry(), g.untilSpoolRetry(), g.untilTick())
}

// untilDiskRetry is how long until a disk that has failed, or hangs, is looked at again.
func (g *Gateway) untilDiskRetry() time.Duration {
	if g.saver.failure == nil {
		return airtime.Never
	}
	if left := g.saver.retryAt.Sub(g.clock.now()); left > 0 {
		return left
	}
	return diskRetry
}

// untilTick is how long until dispatch must be told that time has passed. With
// no timer running it never must, so time alone causes no write.
func (g *Gateway) untilTick() time.Duration {
	due, ok := g.state.NextTimer()
	if !ok {
		return airtime.Never
	}
	return min(due, g.state.Clock().At.Add(tickEvery)).Sub(g.clock.now())
}

func (g *Gateway) begin() {
	start := &event.Start{Revision: string(g.policy.Revision), OutageUnknown: g.clock.outageUnknown}
	for _, radio := range g.config.Radios {
		start.Radios = append(start.Radios, radio.Name())
	}
	firstRun := g.state.Clock().Time.IsZero()
	g.step(event.Input{Start: start})
	if firstRun {
		g.step(event.Input{Policy: &event.PolicyApplied{Revision: start.Revision, By: "tocsin", Reason: "first start"}})
	}
	g.save()
}

// beginBriefly starts a stopped gateway for one change. It keeps the radios of
// the last real run, which are those that `tocsin doctor` tries.
func (g *Gateway) beginBriefly(revision policy.Hash) {
	start := &event.Start{Revision: string(revision), OutageUnknown: g.clock.outageUnknown}
	for radio := range g.state.Radios() {
		start.Radios = append(start.Radios, radio.Name)
	}
	g.step(event.Input{Start: start})
}

func (g *Gateway) end() error {
	g.step(event.Input{Stop: &event.Stop{}})
	g.saver.retryAt = 0
	g.save()
	return g.saver.failure
}
