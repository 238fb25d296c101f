package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/backup"
)

// The answers to --incidents.
const (
	closeIncidents  = "close"
	resumeIncidents = "resume"
)

// A restoration is the flags of `restore`, and its result.
type restoration struct {
	backup.Summary
	Restored bool   `json:"restored"`
	Replaced string `json:"replaced,omitempty"` // the folder that holds what was there
	Open     []int  `json:"open_incidents"`     // in the backup
	Closed   bool   `json:"closed"`             // and they were closed

	check, brokenLog bool
	incidents        string
}

func restoreCommand() *cobra.Command {
	r := restoration{Open: []int{}}
	cmd := reporting("restore FILE | -", "Check a backup, and put it in place of a stopped gateway", r.run)
	cmd.Args = cobra.ExactArgs(1)
	cmd.Flags().BoolVar(&r.check, "check", false, "only check the backup, and change nothing")
	cmd.Flags().StringVar(&r.incidents, "incidents", "", "close or resume those that are open in the backup; an old one needs this")
	cmd.Flags().BoolVar(&r.brokenLog, "accept-broken-log", false, "restore it although its log does not verify")
	return cmd
}

func (r *restoration) run(cmd *cobra.Command) error {
	if r.incidents != "" && r.incidents != closeIncidents && r.incidents != resumeIncidents {
		return usagef("--incidents takes close or resume, not %q", r.incidents)
	}
	staged, err := r.stage(cmd)
	if err != nil {
		return fmt.Errorf("%w; nothing was changed", err)
	}
	defer staged.Discard() //nolint:errcheck // it is hidden, and in nobody's way
	r.Summary = staged.Summary
	for _, inc := range staged.Open {
		r.Open = append(r.Open, inc.Number)
	}
	if r.check {
		return verdict(cmd, r.LogFault == "", *r, printRestoration)
	}
	choice, err := r.choose(staged, time.Now())
	if err != nil {
		return err
	}
	if r.Replaced, err = staged.Install(cmd.Context(), folderOf(cmd), choice); err != nil {
		return err
	}
	r.Restored, r.Closed = true, choice.StandDown
	return show(cmd, *r, printRestoration)
}

func (r *restoration) stage(cmd *cobra.Command) (*backup.Staged, error) {
	from := cmd.InOrStdin()
	if name := cmd.Flags().Arg(0); name != standardStream {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		from = file
	}
	if r.check {
		return backup.Stage(cmd.Context(), from, os.TempDir())
	}
	folder := folderOf(cmd)
	if err := backup.CheckStopped(cmd.Context(), folder); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(string(folder), 0o750); err != nil {
		return nil, err
	}
	return backup.Stage(cmd.Context(), from, string(folder))
}

// choose leaves it to a person whether old calls are over.
func (r *restoration) choose(staged *backup.Staged, now time.Time) (c backup.Choice, err error) {
	stale := staged.IsStale(now)
	switch {
	case r.LogFault != "" && !r.brokenLog:
		return c, fmt.Errorf("the backup's log does not verify: %s. Nothing was changed. Try another backup, or add --accept-broken-log", r.LogFault)
	case stale && len(r.Open) > 0 && r.incidents == "":
		return c, fmt.Errorf("the backup is from %s, when these incidents were open: %s. Nothing was changed. "+
			"If they are over, add `--incidents close`. To page for them again, add `--incidents resume`",
			r.Taken.Local().Format(clockLayout), incidentList(r.Open))
	}
	return backup.Choice{By: whoami(), Now: now, StandDown: r.incidents == closeIncidents || (stale && r.incidents == "")}, nil
}

func incidentList(numbers []int) string {
	var names []string
	for _, number := range numbers {
		names = append(names, fmt.Sprint("#", number))
	}
	return strings.Join(names, ", ")
}

func printRestoration(w io.Writer, r restoration) {
	verb := "Checked"
	if r.Restored {
		verb = "Restored"
	}
	fmt.Fprintf(w, "%s %s as of %s: %s and %s.\n", verb, r.Town, r.Taken.Local().Format(clockLayout), count(int(r.Records), "record"), count(r.Files, "file"))
	printWarnings(w, r.Summary)
	switch {
	case len(r.Open) == 0:
	case r.Closed:
		fmt.Fprintf(w, "Closed, with no text to anyone: %s.\n", incidentList(r.Open))
	default:
		fmt.Fprintf(w, "Open, and paged for until accepted: %s.\n", incidentList(r.Open))
	}
	if r.Replaced != "" {
		fmt.Fprintf(w, "What was here is now in %s. Delete that when you no longer need it.\n", r.Replaced)
	}
	if r.Restored {
		fmt.Fprintln(w, "Users, tokens and devices are as they were then. Remove again any that you removed since.")
	}
}
