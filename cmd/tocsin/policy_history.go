package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

func policyHistoryCommand() *cobra.Command {
	var prefix string
	cmd := reporting("history", "List the revisions that have been live", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			if prefix != "" {
				return showRevision(cmd, g, prefix)
			}
			history, err := g.History(cmd.Context())
			if err != nil {
				return err
			}
			return show(cmd, history, printHistory)
		})
	})
	cmd.Flags().StringVar(&prefix, "show", "", "print the HCL of this `revision`")
	return cmd
}

func printHistory(w io.Writer, history []report.Applied) {
	var rows [][]string
	for _, a := range history {
		revision, tried := a.Revision.Short(), ""
		if a.Live {
			revision += " (live)"
		}
		switch {
		case a.Rollback:
			tried = "rollback"
		case a.DryRun != nil && a.DryRun.Days > 0:
			tried = fmt.Sprintf("%d of %d changed", a.DryRun.Changed, a.DryRun.Incidents)
		}
		rows = append(rows, []string{a.Time.Format(clockLayout), revision, a.By, tried, a.Reason})
	}
	table(w, []string{"APPLIED", "REVISION", "BY", "DRY-RUN", "REASON"}, rows)
}

func showRevision(cmd *cobra.Command, g console.Gateway, prefix string) error {
	rev, err := g.Revision(cmd.Context(), prefix)
	if err != nil {
		return err
	}
	type file struct {
		Name string `json:"name"`
		Text string `json:"text"`
	}
	var files []file
	for _, f := range rev.Files {
		text, _, err := textfile.Decode(f.Data)
		if err != nil {
			return err
		}
		files = append(files, file{f.Name, string(text)})
	}
	return show(cmd, files, func(w io.Writer, files []file) {
		for _, f := range files {
			fmt.Fprintf(w, "# ---- %s ----\n\n%s\n", f.Name, f.Text)
		}
	})
}

type rolledBack struct {
	Revision policy.Hash `json:"revision"`
	Previous policy.Hash `json:"previous"`
}

// policyRollbackCommand asks nothing and tests nothing: it is for when something
// has gone wrong, and what it brings back has been live before.
func policyRollbackCommand() *cobra.Command {
	var reason string
	cmd := reporting("rollback [REVISION]", "Make an earlier revision live again; by default the one before", func(cmd *cobra.Command) error {
		if err := checkReason(reason); err != nil {
			return err
		}
		var change engine.Change
		err := ask(cmd, func(g console.Gateway) (err error) {
			change, err = revise.Rollback(cmd.Context(), g, cmd.Flags().Arg(0))
			return err
		})
		if err != nil {
			return err
		}
		change.Reason = reason
		if err := goLive(cmd, change); err != nil {
			return err
		}
		return show(cmd, rolledBack{change.Revision.Hash(), change.Replaces}, func(w io.Writer, r rolledBack) {
			fmt.Fprintf(w, "Revision %s is live again, in place of %s.\n", r.Revision.Short(), r.Previous.Short())
			fmt.Fprintf(w, "The policy folder was not touched; `tocsin policy history --show %s` prints what is live.\n", r.Revision.Short())
		})
	})
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.Flags().StringVar(&reason, "reason", "rollback", "why, for the audit log")
	return cmd
}
