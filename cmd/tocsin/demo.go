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
	return leaf("demo", "Try a simulated township; needs no hardware or network", func(cmd *cobra.Command) error {
		// Never --dir: made-up calls do not belong in a real gateway's log.
		dir, err := os.MkdirTemp("", "tocsin-demo-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		ctx, stop := context.WithCancel(cmd.Context())
		defer stop()
		plugins, err := demo.StandInModel(ctx)
		if err != nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "The demo goes without plugins, as it cannot listen on loopback: %v\n", err)
		}
		d, err := demo.Open(demo.Config{Folder: engine.Folder(dir), Policy: plugins, Clock: hal.SystemClock(), Out: cmd.OutOrStdout()})
		if err != nil {
			return err
		}

		served := make(chan error, 1)
		go func() {
			served <- serve(ctx, d.Gateway, engine.Folder(dir), "", slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)))
		}()
		if err = d.Play(ctx); err == nil {
			err = d.Converse(ctx, cmd.InOrStdin(), isTerminal(cmd.InOrStdin()))
		}
		stop()
		if errors.Is(err, context.Canceled) {
			err = nil
		}
		return errors.Join(err, <-served)
	})
}
