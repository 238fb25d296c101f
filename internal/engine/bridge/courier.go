package bridge

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// carry opens the link's carrier and drains the outbox through it, until ctx ends.
func (l *link) carry(ctx context.Context, port Port) {
	l.mu.Lock()
	l.pace.resume()
	l.mu.Unlock()
	carrier := l.open(ctx, port)
	if carrier == nil {
		return
	}
	var running sync.WaitGroup
	defer running.Wait()
	if runner, ok := carrier.(Runner); ok {
		running.Go(func() { l.run(ctx, runner, port) })
	}
	for ctx.Err() == nil {
		if e, n, wait := l.next(); e == nil {
			sleep(ctx, wait, l.news)
		} else if err := deliver(ctx, carrier, n, port.Block.Outbox.Timeout); err == nil || ctx.Err() == nil {
			l.settle(e, err)
		}
	}
}

// open returns nil only when ctx has ended.
func (l *link) open(ctx context.Context, port Port) (carrier Carrier) {
	for failures := 1; ctx.Err() == nil; failures++ {
		err := contain(func() (err error) {
			carrier, err = l.hub.host.Types[l.linkType].Open(port)
			return err
		})
		l.mu.Lock()
		l.health.opened(err, l.hub.host.Now())
		l.mu.Unlock()
		if err == nil {
			return carrier
		}
		sleep(ctx, backOff(port.Block.Outbox, failures), nil)
	}
	return nil
}

// run starts a runner again after a fault.
func (l *link) run(ctx context.Context, runner Runner, port Port) {
	for failures := 1; ctx.Err() == nil; failures++ {
		err := contain(func() error {
			runner.Run(ctx)
			return nil
		})
		if err == nil {
			return
		}
		port.Report(err)
		sleep(ctx, backOff(port.Block.Outbox, failures), nil)
	}
}

// next strips the notice again, since the policy may share less than it did.
func (l *link) next() (*entry, Notice, time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	e, wait := l.pace.next(&l.outbox, l.hub.host.Now())
	if e == nil {
		return nil, Notice{}, wait
	}
	return e, strip(e.Notice, l.block), 0
}

func deliver(ctx context.Context, carrier Carrier, n Notice, timeout time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	err := contain(func() error { return carrier.Deliver(ctx, n) })
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no answer within %v", timeout)
	}
	return err
}

func (l *link) settle(e *entry, err error) {
	host := &l.hub.host
	now := host.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case err == nil:
		l.pace.succeeded(&l.outbox, e)
		l.health.delivered(host.Clock.Read().Wall)
	case isRefusal(err):
		l.outbox.drop(e, event.DroppedRefused, describe(err))
		l.health.set(&l.health.failure, nil, now) // it did answer
	default:
		l.pace.failed(&l.outbox, e, describe(err), l.block.Outbox, now)
		l.health.failed(err, now)
	}
	if l.mustDelete(now) || l.mustRecord(now) {
		host.Rouse()
	}
}

// sleep waits for a while, or with 0 for as long as it takes, unless it is woken.
func sleep(ctx context.Context, d time.Duration, woken <-chan struct{}) {
	var elapsed <-chan time.Time
	if d > 0 {
		elapsed = time.After(d)
	}
	select {
	case <-elapsed:
	case <-woken:
	case <-ctx.Done():
	}
}
