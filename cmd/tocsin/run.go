package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os/signal"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
)

func runCommand() *cobra.Command {
	var addresses []string
	var listen string
	cmd := leaf("run", "Run the gateway", func(cmd *cobra.Command) error {
		// A closed terminal or a dead log reader must not stop dispatch.
		signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
		log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
		radios, err := openRadios(addresses, log)
		if err != nil {
			return usageError{err}
		}
		if _, _, err := net.SplitHostPort(listen); err != nil && listen != "" {
			return usagef("--listen %q is not like 127.0.0.1:8911 or :8911", listen)
		}
		folder := folderOf(cmd)
		if console.Running(cmd.Context(), folder) {
			return fmt.Errorf("a gateway is already running in %s", folder)
		}
		g, err := engine.Open(engine.Config{Folder: folder, Radios: radios, Log: log})
		if err != nil {
			return err
		}
		status := g.Health()
		log.Info("starting", "town", status.Town, "revision", status.Revision, "responders", status.Responders, "open_incidents", status.OpenIncidents)
		if status.Responders == 0 {
			log.Warn("The policy has no responder, so pages go to the channel and nobody can accept them.")
		}
		if unapplied := g.Unapplied(); unapplied != "" {
			log.Warn(unapplied)
		}
		return serve(cmd.Context(), g, folder, listen, log)
	})
	cmd.Flags().StringArrayVar(&addresses, "radio", []string{"auto"}, "auto, serial:///dev/… or tcp://HOST:PORT; may repeat")
	cmd.Flags().StringVar(&listen, "listen", "127.0.0.1:8911", `address for GET /health; "" for none`)
	return cmd
}

func openRadios(addresses []string, log *slog.Logger) ([]hal.Radio, error) {
	var radios []hal.Radio
	for _, address := range addresses {
		radio, err := meshtastic.New(address, log)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(radios, func(r hal.Radio) bool { return r.Name() == radio.Name() }) {
			return nil, fmt.Errorf("radio %s is given twice, and a node takes only one client", radio.Name())
		}
		radios = append(radios, radio)
	}
	return radios, nil
}

// serve runs a gateway and its listeners until ctx ends, and closes it. A
// listener that fails is logged and tried again: dispatch does not need it.
func serve(ctx context.Context, g *engine.Gateway, folder engine.Folder, listen string, log *slog.Logger) error {
	var servers sync.WaitGroup
	servers.Go(func() {
		persist(ctx, log, "commands cannot reach this gateway", func() error {
			socket, err := console.ListenSocket(folder.Socket())
			if err != nil {
				return err
			}
			return console.Serve(ctx, socket, console.API(g))
		})
	})
	if listen != "" {
		servers.Go(func() {
			persist(ctx, log, "GET /health is not served", func() error {
				listener, err := net.Listen("tcp", listen)
				if err != nil {
					return err
				}
				log.Info("listening", "address", listener.Addr())
				return console.Serve(ctx, listener, console.Public(g))
			})
		})
	}
	err := g.Run(ctx)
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
