package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/durable"
	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/backup"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
)

// standardStream in place of a file's name means standard input or output.
const standardStream = "-"

// A backedUp is the result of `backup`.
type backedUp struct {
	File string `json:"file"`
	backup.Summary
}

func backupCommand() *cobra.Command {
	var force bool
	cmd := reporting("backup [FILE | FOLDER | -]", "Save all that the gateway needs in one file, while it runs or not", func(cmd *cobra.Command) (err error) {
		done := backedUp{File: backupName(cmd.Flags().Arg(0), time.Now())}
		save := func(w io.Writer) (err error) {
			done.Summary, err = writeBackup(cmd, w)
			return err
		}
		switch {
		case done.File == standardStream:
			err = saveToOutput(cmd, save)
		case isPresent(done.File) && !force:
			return fmt.Errorf("%s is there already: choose another name, or replace it with --force", done.File)
		default:
			err = durable.Replace(done.File, save)
		}
		if err != nil {
			return err
		}
		return verdict(cmd, done.LogFault == "", done, printBackedUp)
	})
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.Flags().BoolVar(&force, "force", false, "replace the file if it is there")
	return cmd
}

// backupName gives a file in a folder a name of its own.
func backupName(path string, now time.Time) string {
	if info, err := os.Stat(path); path == "" || (err == nil && info.IsDir()) {
		return filepath.Join(path, now.Format("tocsin-20060102-150405.zip"))
	}
	return path
}

func writeBackup(cmd *cobra.Command, w io.Writer) (summary backup.Summary, err error) {
	ctx, folder := cmd.Context(), folderOf(cmd)
	err = ask(cmd, func(g console.Gateway) error {
		if console.Running(ctx, folder) { // a stopped one's disk may no longer take a write
			if err := g.Note(ctx, engine.Note{By: whoami(), About: "backup"}); err != nil {
				return err
			}
		}
		summary, err = backup.Write(ctx, w, folder, g, time.Now())
		return err
	})
	return summary, err
}

// saveToOutput moves the report to standard error.
func saveToOutput(cmd *cobra.Command, save func(io.Writer) error) error {
	if info, err := os.Stdout.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
		return usagef("a backup is not text: send it to a file, as in `tocsin backup - > town.zip`")
	}
	out := cmd.OutOrStdout()
	cmd.SetOut(cmd.ErrOrStderr())
	return save(out)
}

func printBackedUp(w io.Writer, b backedUp) {
	if b.File == standardStream {
		b.File = "standard output"
	}
	fmt.Fprintf(w, "Saved %s to %s: %s and %s.\n", b.Town, b.File, count(int(b.Records), "record"), count(b.Files, "file"))
	fmt.Fprintln(w, "It holds callers' words and the gateway's keys, unencrypted. Keep it off this disk, and locked away.")
	printWarnings(w, b.Summary)
}

func printWarnings(w io.Writer, s backup.Summary) {
	for _, warning := range s.Warnings {
		fmt.Fprintln(w, "Warning:", warning)
	}
	if s.LogFault != "" {
		fmt.Fprintf(w, "The log does not verify: %s.\n", s.LogFault)
	}
}
