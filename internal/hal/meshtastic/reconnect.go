package meshtastic

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	firstRetry   = 100 * time.Millisecond
	slowestRetry = 10 * time.Second
	// steadyAfter is how long a link must last for its loss to count as a new
	// fault, and not as more of the last one.
	steadyAfter = time.Minute
	// rivalAfter is how many quick hang-ups in a row point to a second client.
	rivalAfter = 3
)

// A keeper reconnects for ever, and reports each new reason for being down.
type keeper struct {
	client   *Client
	emit     func(hal.Event)
	isBehind func() bool // reports whether events are piling up unreported

	home    string // the endpoint at which a node last answered
	cause   string // last reported, and still true
	hangups int    // quick ones, in a row
}

func (k *keeper) run(ctx context.Context) {
	delay := firstRetry
	for {
		upSince, err := k.attempt(ctx)
		if ctx.Err() != nil {
			return
		}
		if !upSince.IsZero() {
			k.cause = ""
			if time.Since(upSince) >= steadyAfter {
				delay, k.hangups = firstRetry, 0
			}
		}
		k.reportDown(err)

		select {
		case <-ctx.Done():
			return
		case <-time.After(delay):
			delay = min(2*delay, slowestRetry)
		}
	}
}

// attempt serves the first endpoint that finishes a handshake, until the link is
// lost. If none does, upSince is zero.
func (k *keeper) attempt(ctx context.Context) (upSince time.Time, _ error) {
	endpoints, err := k.client.find()
	if err != nil {
		return time.Time{}, err
	}
	var failures []error
	for _, at := range k.homeFirst(endpoints) {
		upSince, err := k.serve(ctx, at)
		if !upSince.IsZero() || ctx.Err() != nil {
			k.home = at.name
			return upSince, err
		}
		failures = append(failures, err)
	}
	return time.Time{}, errors.Join(failures...)
}

func (k *keeper) serve(ctx context.Context, at endpoint) (upSince time.Time, _ error) {
	conn, err := at.open(ctx)
	if err != nil {
		return time.Time{}, err
	}
	s := newSession(k.client, at, conn, k.pass)
	s.isBehind = k.isBehind
	err = s.run(ctx)
	return s.upSince, err
}

// pass adds to a session's events what only its forerunners show.
func (k *keeper) pass(e hal.Event) {
	if connected, ok := e.(hal.Connected); ok {
		connected.Contested = k.hangups >= rivalAfter
		e = connected
	}
	k.emit(e)
}

// homeFirst spares a known node the wait for every other device to stay silent.
func (k *keeper) homeFirst(endpoints []endpoint) []endpoint {
	i := slices.IndexFunc(endpoints, func(e endpoint) bool { return e.name == k.home })
	if i < 0 {
		return endpoints
	}
	return slices.Concat(endpoints[i:i+1], endpoints[:i], endpoints[i+1:])
}

func (k *keeper) reportDown(err error) {
	if hangup, ok := errors.AsType[hangupError](err); !ok {
		k.hangups = 0
	} else if k.hangups++; k.hangups >= rivalAfter {
		err = hangup.repeated()
	}
	cause := strings.ToValidUTF8(strings.ReplaceAll(err.Error(), "\n", "; "), "?")
	if cause != k.cause {
		k.cause = cause
		k.client.log.Debug("link down", "cause", cause)
		k.emit(hal.Disconnected{Cause: cause})
	}
}
