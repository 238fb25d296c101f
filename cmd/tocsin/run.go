package main

import (
	"fmt"
	"log/slog"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
)

func runCommand() *cobra.Command {
	var addresses []string
	var n network
	cmd := leaf("run", "Run the gateway", func(cmd *cobra.Command) error {
		// A closed terminal or a dead log reader must not stop dispatch.
		signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
		log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
		radios, err := openRadios(addresses, log)
		if err != nil {
			return usageError{err}
		}
		if err := n.checkFlags(); err != nil {
			return err
		}
		folder := folderOf(cmd)
		if console.Running(cmd.Context(), folder) {
			return fmt.Errorf("a gateway is already running in %s", folder)
		}
		g, err := engine.Open(engine.Config{Folder: folder, Radios: radios, LAN: n.lan(folder, log), Log: log})
		if err != nil {
			return err
		}
		status := g.Health()
		log.Info("starting", "town", status.Town, "revision", status.Revision, "responders", status.Responders, "open_incidents", status.OpenIncidents)
		if status.Responders == 0 && len(radios) > 0 {
			log.Warn("The policy has no responder, so pages go to the channel and nobody can accept them.")
		}
		if unapplied := g.Unapplied(); unapplied != "" {
			log.Warn(unapplied)
		}
		if err := n.attach(g); err != nil {
			log.Error("the console and the local network are not served; dispatch goes on", "cause", err)
			n.listen = ""
		}
		if n.listen == "" {
			return serve(cmd.Context(), g, folder, log, nil)
		}
		return serve(cmd.Context(), g, folder, log, func() error { return n.serve(cmd.Context()) })
	})
	cmd.Flags().StringArrayVar(&addresses, "radio", []string{"auto"}, "auto, serial:///dev/… or tcp://HOST:PORT; may repeat. none for a console that only watches other gateways")
	n.addFlags(cmd)
	return cmd
}

func openRadios(addresses []string, log *slog.Logger) ([]hal.Radio, error) {
	if slices.Equal(addresses, []string{"none"}) {
		return nil, nil
	}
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
