package meshtastic

import (
	"context"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

func TestReconnectsForEverAndReportsEachCauseOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		node := fakenode.New()
		defer node.Close()
		r := newRig(t, node, "auto")
		r.patience = 48 * time.Hour
		start := time.Now()
		var tries []time.Duration
		r.plugInto(false, func() (stream, error) {
			tries = append(tries, time.Since(start))
			switch {
			case time.Since(start) < time.Hour:
				return nil, errors.New("unplugged")
			case time.Since(start) < 24*time.Hour:
				return nil, errors.New("busy")
			default:
				return node.Pipe(false), nil
			}
		})
		r.start()

		same(t, "unplugged", next[hal.Disconnected](r).Cause)
		same(t, "busy", next[hal.Disconnected](r).Cause)
		next[hal.Connected](r)
		const ms = time.Millisecond
		same(t, []time.Duration{0, 100 * ms, 300 * ms, 700 * ms}, tries[:4])
		same(t, 10*time.Second, tries[len(tries)-1]-tries[len(tries)-2])

		time.Sleep(steadyAfter)
		dropped := time.Now()
		node.Drop()
		next[hal.Disconnected](r)
		next[hal.Connected](r)
		same(t, firstRetry, time.Since(dropped))
	})
}

func TestRepeatedHangupsPointToAnotherClient(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		for _, want := range []string{"closed the connection", "closed the connection", "another client seems to be taking"} {
			r.node.Pipe(false)
			contains(t, next[hal.Disconnected](r).Cause, want)
			next[hal.Connected](r)
		}
		time.Sleep(steadyAfter)
		r.node.Drop()
		contains(t, next[hal.Disconnected](r).Cause, "closed the connection")
	})
}

func TestOnlyAHandshakeIdentifiesANode(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		node := fakenode.New()
		defer node.Close()
		lookalike := endpoint{name: "lookalike", serial: true, open: func(context.Context) (stream, error) {
			near, far := net.Pipe()
			go func() { _, _ = io.Copy(io.Discard, near) }()
			return far, nil
		}}
		radio := endpoint{name: "radio", serial: true, open: func(context.Context) (stream, error) {
			return node.Pipe(true), nil
		}}
		var pluggedIn atomic.Bool
		r := newRig(t, node, "auto")
		r.find = func() ([]endpoint, error) {
			if pluggedIn.Load() {
				return []endpoint{lookalike, radio}, nil
			}
			return []endpoint{lookalike}, nil
		}
		r.start()

		contains(t, next[hal.Disconnected](r).Cause, "no Meshtastic radio answers on lookalike")
		pluggedIn.Store(true)
		next[hal.Connected](r)

		r.patience = time.Second // too short to try the lookalike again
		node.Pipe(true)
		next[hal.Disconnected](r)
		next[hal.Connected](r)
	})
}
