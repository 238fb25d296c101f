package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func alertCommand() *cobra.Command {
	return group("alert", "Warn the township with CAP alerts", alertSendCommand(), alertListCommand(), alertCancelCommand())
}

func alertSendCommand() *cobra.Command {
	cmd := reporting("send FILE", "Warn the nodes within a CAP 1.1 or 1.2 alert; - reads standard input", func(cmd *cobra.Command) error {
		message, err := readAlert(cmd, cmd.Flags().Arg(0))
		if err != nil {
			return err
		}
		taken, err := giveAlert(cmd, event.Alert{Message: message})
		if err != nil {
			return err
		}
		return verdict(cmd, taken.State != event.AlertExpired, taken, printAlertTaken)
	})
	cmd.Args = cobra.ExactArgs(1)
	return cmd
}

func alertCancelCommand() *cobra.Command {
	cmd := reporting("cancel ID", "End an alert, and take back its warnings", func(cmd *cobra.Command) error {
		taken, err := giveAlert(cmd, event.Alert{Cancel: cmd.Flags().Arg(0)})
		if err != nil {
			return err
		}
		return show(cmd, taken, printAlertTaken)
	})
	cmd.Args = cobra.ExactArgs(1)
	return cmd
}

func alertListCommand() *cobra.Command {
	return reporting("list", "List the alerts that are open, and the last that ended", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			alerts, err := g.Alerts(cmd.Context())
			if err != nil {
				return err
			}
			return show(cmd, alerts, printAlerts)
		})
	})
}

func readAlert(cmd *cobra.Command, name string) (*event.AlertMessage, error) {
	in := cmd.InOrStdin()
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	raw, err := io.ReadAll(io.LimitReader(in, capxml.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	message, err := capxml.Parse(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return message, nil
}

func giveAlert(cmd *cobra.Command, in event.Alert) (taken event.AlertTaken, err error) {
	if !console.Running(cmd.Context(), folderOf(cmd)) {
		return taken, errors.New("the gateway is not running, so nobody can be told: start it with `tocsin run`, or name its folder with --dir")
	}
	in.By = whoami()
	err = ask(cmd, func(g console.Gateway) (err error) {
		taken, err = g.TakeAlert(cmd.Context(), in)
		return err
	})
	return taken, err
}

func printAlertTaken(w io.Writer, t event.AlertTaken) {
	fmt.Fprintf(w, "%s (%s): %s.\n", t.Event, t.Alert, t.State)
	if t.Reason != "" {
		fmt.Fprintf(w, "Nobody was warned: %s.\n", t.Reason)
	} else if t.State == event.AlertActive {
		fmt.Fprintf(w, "Queued a warning for %s. Nodes that enter its area will get one too.\n", count(t.Warned, "node"))
	}
	if t.Held > 0 {
		fmt.Fprintf(w, "It will warn %s more, unless the township's other gateway does.\n", count(t.Held, "node"))
	}
}

func printAlerts(w io.Writer, alerts []report.Alert) {
	if len(alerts) == 0 {
		fmt.Fprintln(w, "No alerts.")
		return
	}
	var rows [][]string
	for _, a := range alerts {
		until, warned := "-", "-"
		if !a.Expires.IsZero() {
			until = a.Expires.Format(clockLayout)
		}
		if a.State == event.AlertActive {
			warned = strconv.Itoa(a.Warned)
		}
		rows = append(rows, []string{a.ID, a.Event, string(a.Severity), until, warned, string(a.State), a.Reason})
	}
	table(w, []string{"ID", "EVENT", "SEVERITY", "UNTIL", "WARNED", "STATE", "WHY"}, rows)
}
