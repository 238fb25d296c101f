package main

import (
	"context"
	"log/slog"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

// mealsPerTimeout is how often the watchdog is fed within its timeout, so that
// one slow turn does not end a healthy gateway.
const mealsPerTimeout = 4

// notifySystemd says that the gateway is ready at the loop's first beat, and
// feeds the watchdog with later ones. A lost radio or a failing disk does not
// starve it, since a restart mends neither. Without systemd it says nothing.
func notifySystemd(ctx context.Context, pulse <-chan struct{}, log *slog.Logger) {
	tell := func(state string) {
		if _, err := daemon.SdNotify(false, state); err != nil {
			log.Warn("systemd cannot be told "+state, "cause", err)
		}
	}
	defer tell(daemon.SdNotifyStopping)

	var mealtime <-chan time.Time // never, with no watchdog
	if timeout, err := daemon.SdWatchdogEnabled(false); err != nil {
		log.Warn("the watchdog is not fed", "cause", err)
	} else {
		mealtime = time.Tick(timeout / mealsPerTimeout)
	}
	if !received(ctx, pulse) {
		return
	}
	tell(daemon.SdNotifyReady)
	for received(ctx, mealtime) && received(ctx, pulse) {
		tell(daemon.SdNotifyWatchdog)
	}
}

// received waits for a value, and is false if ctx ends first.
func received[T any](ctx context.Context, values <-chan T) bool {
	select {
	case <-values:
		return true
	case <-ctx.Done():
		return false
	}
}
