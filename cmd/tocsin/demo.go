package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/demo"
	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func demoCommand() *cobra.Command {
	var c demoConsole
	cmd := leaf("demo", "Try a simulated township; needs no hardware or network", func(cmd *cobra.Command) error {
		if err := c.checkFlags(); err != nil {
			return err
		}
		// Never --dir: made-up calls do not belong in a real gateway's log.
		dir, err := os.MkdirTemp("", "tocsin-demo-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		err = runDemo(cmd, engine.Folder(dir), &c)
		if errors.Is(err, context.Canceled) {
			return nil
		}
		return err
	})
	cmd.Flags().StringVar(&c.listen, "listen", "127.0.0.1:0", "address for the console; given one, the demo runs on after piped input ends")
	cmd.Flags().BoolVar(&c.noBrowser, "no-browser", false, "only print the console's link")
	return cmd
}

func runDemo(cmd *cobra.Command, folder engine.Folder, c *demoConsole) error {
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	plugins, err := demo.StandInModel(ctx)
	if err != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "The demo goes without plugins, as it cannot listen on loopback: %v\n", err)
	}
	d, err := demo.Open(demo.Config{Folder: folder, Policy: plugins, Clock: hal.SystemClock(), LAN: c.lan(folder, log), Out: cmd.OutOrStdout()})
	if err != nil {
		return err
	}
	person := isTerminal(cmd.InOrStdin())
	console, err := c.start(ctx, d, cmd.OutOrStdout(), person)
	if err != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "The demo goes without its console: %v\n", err)
	}

	served := make(chan error, 1)
	go func() { served <- serve(ctx, d.Gateway, folder, log, console) }()
	if err = d.Play(ctx); err == nil {
		err = d.Converse(ctx, cmd.InOrStdin(), person)
	}
	if err == nil && !person && cmd.Flags().Changed("listen") && console != nil {
		<-ctx.Done()
	}
	stop()
	if closeErr := <-served; closeErr != nil {
		return closeErr
	}
	return err
}
