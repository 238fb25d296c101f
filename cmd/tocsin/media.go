package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
)

func mediaCommand() *cobra.Command {
	return group("media", "Manage the stored photos and clips", mediaPurgeCommand())
}

func mediaPurgeCommand() *cobra.Command {
	var olderThan string
	cmd := reporting("purge", "Delete old photos and clips, but for those of open incidents", func(cmd *cobra.Command) error {
		age, ok := parseAge(olderThan)
		if !ok {
			return usagef("--older-than takes an age like 90d or 12h, not %q", olderThan)
		}
		folder := folderOf(cmd)
		if !isPresent(folder.Store()) {
			return fmt.Errorf("%w in %s: name its folder with --dir", engine.ErrNeverRun, folder)
		}
		g, err := console.Connect(cmd.Context(), folder, true)
		if err != nil {
			return err
		}
		done, err := g.PurgeMedia(cmd.Context(), engine.Purge{By: whoami(), OlderThan: age})
		if err = errors.Join(err, g.Close()); err != nil {
			return err
		}
		return show(cmd, done, printPurged)
	})
	requiredFlag(cmd, &olderThan, "older-than", "the age from which to delete, like 90d or 12h")
	return cmd
}

// parseAge is time.ParseDuration with days.
func parseAge(s string) (age time.Duration, ok bool) {
	if number, inDays := strings.CutSuffix(s, "d"); inDays {
		days, err := strconv.ParseUint(number, 10, 16)
		return time.Duration(days) * 24 * time.Hour, err == nil
	}
	age, err := time.ParseDuration(s)
	return age, err == nil && age >= 0
}

func printPurged(w io.Writer, p engine.Purged) {
	fmt.Fprintf(w, "Deleted %s from before %s.\n", count(p.Deleted, "item"), p.Before.Format(time.RFC3339))
	if p.Spared > 0 {
		fmt.Fprintf(w, "Kept %s of incidents that are still open.\n", count(p.Spared, "item"))
	}
}
