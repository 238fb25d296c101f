package main

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
)

// serve runs a gateway, its socket and network until ctx ends, and closes it. A
// listener that fails is logged and tried again: dispatch does not need it.
// network may be nil.
func serve(ctx context.Context, g *engine.Gateway, folder engine.Folder, log *slog.Logger, network func() error) error {
	var servers sync.WaitGroup
	pulse := make(chan struct{})
	// A command that follows `systemctl start` must find the socket.
	startNotifying := sync.OnceFunc(func() {
		servers.Go(func() { notifySystemd(ctx, pulse, log) })
	})
	servers.Go(func() {
		persist(ctx, log, "commands cannot reach this gateway", func() error {
			socket, err := console.ListenSocket(folder.Socket())
			startNotifying()
			if err != nil {
				return err
			}
			return console.Serve(ctx, socket, console.RegistryAPI(g, console.API(g)))
		})
	})
	if network != nil {
		servers.Go(func() { persist(ctx, log, "the console and the local network are not served", network) })
	}
	err := g.RunWatched(ctx, pulse)
	servers.Wait()
	return errors.Join(err, g.Close())
}

func persist(ctx context.Context, log *slog.Logger, consequence string, try func() error) {
	var last string
	for ctx.Err() == nil {
		if err := try(); err != nil && err.Error() != last {
			last = err.Error()
			log.Error(consequence+"; dispatch goes on", "cause", err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(10 * time.Second):
		}
	}
}
