// Tocsin is an emergency dispatch gateway for a Meshtastic mesh.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	exitOK     = 0
	exitFailed = 1
	exitUsage  = 2
)

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once

	cmd, err := rootCommand().ExecuteContextC(ctx)
	var failed failure
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, errReported):
		return exitFailed
	case errors.As(err, &failed):
		fmt.Fprintln(os.Stderr, "tocsin:", err)
		fmt.Fprint(os.Stderr, packaged.advice(cmd, err))
		return exitFailed
	}
	fmt.Fprintf(os.Stderr, "tocsin: %v\nRun `%s --help` for usage.\n", err, cmd.CommandPath())
	return exitUsage
}

func rootCommand() *cobra.Command {
	root := group("tocsin", "Emergency dispatch over a Meshtastic mesh, for when phones and internet are down",
		demoCommand(), initCommand(), runCommand(), simCommand(),
		statusCommand(), doctorCommand(), incidentsCommand(), nodesCommand(), peersCommand(), alertCommand(),
		drillCommand(), rollCallCommand(),
		policyCommand(), pluginCommand(), auditCommand(), mediaCommand(),
		backupCommand(), restoreCommand(),
		deviceCommand(), fieldCommand(),
		userCommand(), tokenCommand(), versionCommand(),
	)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.Version = thisBuild().Version
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error { return packaged.join(cmd) }
	root.PersistentFlags().String("dir", "", "the gateway's folder (default $TOCSIN_DIR, the installed service's, or the current one)")
	return root
}

// group is a command that only holds others.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Args: cobra.ArbitraryArgs, SuggestionsMinimumDistance: 2}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			cmd.SetOut(cmd.ErrOrStderr())
			return errors.Join(cmd.Help(), errors.New("name a command"))
		}
		if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
			return fmt.Errorf("there is no command %q: did you mean %q?", args[0], near[0])
		}
		return fmt.Errorf("there is no command %q", args[0])
	}
	cmd.AddCommand(commands...)
	return cmd
}

// A failure is an error in doing what was asked. Any other error is in the asking.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// A usageError is a flag that cobra could not know to be wrong.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported ends a command that has printed the fault which it found.
var errReported = errors.New("the fault was reported")

// leaf is a command that takes no arguments.
func leaf(name, short string, do func(*cobra.Command) error) *cobra.Command {
	return &cobra.Command{
		Use: name, Short: short, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			err := do(cmd)
			if err == nil || errors.As(err, new(usageError)) {
				return err
			}
			return failure{err}
		},
	}
}
