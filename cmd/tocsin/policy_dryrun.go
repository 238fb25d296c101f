package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/render"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// A trial is the flags of `policy dry-run`.
type trial struct {
	against, log, html string
	since, until       string
	listed             int
	failOnChange       bool
	runPlugins         bool
	reading            logs.Options
}

func policyDryRunCommand() *cobra.Command {
	var t trial
	cmd := reporting("dry-run", "Replay a log under two policies, and report what would have differed", func(cmd *cobra.Command) error {
		if t.against != "" && t.log != "" {
			return t.run(cmd, nil)
		}
		err := ask(cmd, func(g console.Gateway) error { return t.run(cmd, g) })
		if errors.Is(err, engine.ErrNeverRun) {
			return t.runWithoutGateway(cmd, err)
		}
		return err
	})
	flags := cmd.Flags()
	flags.StringVar(&t.against, "against", "", "the old policy: a folder, a file or a revision (default the live one)")
	flags.StringVar(&t.log, "log", "", "a Tocsin export, The Operator's log or a CSV of calls; - for standard input (default the gateway's log)")
	flags.StringVar(&t.html, "html", "", "also write a printable report to this `file`")
	flags.StringVar(&t.since, "since", "", "count only from this date or time, or this long ago, like 30d")
	flags.StringVar(&t.until, "until", "", "count only up to this time, or through this date")
	flags.IntVar(&t.listed, "list", 10, "how many changed incidents the text lists")
	flags.BoolVar(&t.failOnChange, "fail-on-change", false, "exit with 1 if any incident changes")
	flags.BoolVar(&t.runPlugins, "run-plugins", false, "run the new policy's plugins, with the log's HTTP answers, instead of reusing their recorded answers")
	flags.StringToStringVar(&t.reading.Columns, "columns", nil, "a CSV's columns, like time=Date,kind=Type,lat=Y,lon=X")
	flags.StringToStringVar(&t.reading.Kinds, "kinds", nil, "a CSV's other kinds, like Traffic=police")
	flags.StringVar(&t.reading.DateOrder, "date-order", "", "mdy or dmy, for a CSV whose dates could be either")
	return withPolicy(cmd)
}

// runWithoutGateway takes the folder's own policy for the old one, since that is
// what a first start would make live.
func (t trial) runWithoutGateway(cmd *cobra.Command, neverRun error) error {
	if t.log == "" {
		return fmt.Errorf("%w. Or name a log to replay with --log", neverRun)
	}
	t.against = folderOf(cmd).Policies()
	own, err := os.Stat(t.against)
	if candidate, _ := os.Stat(policyPath(cmd)); err != nil || os.SameFile(own, candidate) {
		return errors.New("there is no live policy to compare with: name the old one with --against")
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "No gateway has run here, so the old policy is %s.\n", t.against)
	return t.run(cmd, nil)
}

// run needs a gateway only for what the flags leave out.
func (t trial) run(cmd *cobra.Command, g console.Gateway) (err error) {
	var d replay.DryRun
	if d.New, err = loadPolicy(policyPath(cmd)); err != nil {
		return err
	}
	if d.Old, err = t.oldPolicy(cmd, g); err != nil {
		return err
	}
	if d.Since, d.Until, err = t.window(d.New.Town.Zone); err != nil {
		return usageError{err}
	}
	if !t.runPlugins {
		return t.replay(cmd, d, g)
	}
	return withRunners(cmd, d.New, "", func(runners *replay.Runners) error {
		d.Plugins = runners
		return t.replay(cmd, d, g)
	})
}

func (t trial) replay(cmd *cobra.Command, d replay.DryRun, g console.Gateway) (err error) {
	var report *replay.Report
	if t.log == "" {
		report, err = replayOwnLog(cmd, d, g)
	} else {
		report, err = t.replayFile(cmd, d)
	}
	if err != nil {
		return err
	}
	if err := t.writeHTML(report); err != nil {
		return err
	}
	return verdict(cmd, !t.failOnChange || report.Changed == 0, report, func(w io.Writer, r *replay.Report) {
		_ = render.Text(w, r, max(0, t.listed)) // w is memory
	})
}

func (t trial) oldPolicy(cmd *cobra.Command, g console.Gateway) (old *policy.Policy, err error) {
	if t.against == "" {
		status, err := g.Status(cmd.Context())
		if err != nil {
			return nil, err
		}
		return storedPolicy(cmd.Context(), g, status.Revision)
	}
	if _, err := os.Stat(t.against); err == nil || len(t.against) < 6 || strings.Trim(t.against, "0123456789abcdef") != "" {
		return loadPolicy(t.against)
	}
	if g != nil {
		return storedPolicy(cmd.Context(), g, t.against)
	}
	err = ask(cmd, func(g console.Gateway) error {
		old, err = storedPolicy(cmd.Context(), g, t.against)
		return err
	})
	return old, err
}

func storedPolicy(ctx context.Context, g console.Gateway, prefix string) (*policy.Policy, error) {
	rev, err := g.Revision(ctx, prefix)
	if err != nil {
		return nil, err
	}
	return compile(rev, rev.Hash().Short())
}

func (t trial) window(zone *time.Location) (since, until time.Time, err error) {
	if since, err = moment(t.since, zone); err != nil {
		return since, until, fmt.Errorf("--since: %w", err)
	}
	if until, err = moment(t.until, zone); err != nil {
		return since, until, fmt.Errorf("--until: %w", err)
	}
	if _, notADate := time.Parse(time.DateOnly, t.until); notADate == nil {
		until = until.AddDate(0, 0, 1)
	}
	if !until.IsZero() && !since.Before(until) {
		err = errors.New("--since must be before --until")
	}
	return since, until, err
}

func moment(s string, zone *time.Location) (time.Time, error) {
	if s == "" {
		return time.Time{}, nil
	}
	if days, err := strconv.ParseUint(strings.TrimSuffix(s, "d"), 10, 16); err == nil && strings.HasSuffix(s, "d") {
		return time.Now().AddDate(0, 0, -int(days)), nil
	}
	if ago, err := time.ParseDuration(s); err == nil && ago > 0 {
		return time.Now().Add(-ago), nil
	}
	return policy.ParseTime(s, zone)
}

func replayOwnLog(cmd *cobra.Command, d replay.DryRun, g console.Gateway) (*replay.Report, error) {
	status, err := g.Status(cmd.Context())
	if err != nil {
		return nil, err
	}
	bar := newProgress(cmd)
	defer bar.clear()
	d.Progress = func(line int) { bar.show(int64(line), int64(status.Audit.Seq)) }
	return revise.ReplayOwnLog(cmd.Context(), g, d)
}

func (t trial) replayFile(cmd *cobra.Command, d replay.DryRun) (*replay.Report, error) {
	file, name := os.Stdin, "standard input"
	if t.log != "-" {
		var err error
		if file, err = os.Open(t.log); err != nil {
			return nil, err
		}
		defer file.Close()
		name = filepath.Base(t.log)
	}
	t.reading.Zone = d.New.Town.Zone
	for _, p := range []*policy.Policy{d.New, d.Old} {
		for _, kind := range p.Kinds {
			t.reading.Known = append(t.reading.Known, string(kind))
		}
	}
	log, err := logs.Open(file, t.reading)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if asJSON, _ := cmd.Flags().GetBool("json"); asJSON && log.Format() == logs.CSV {
		fmt.Fprintln(cmd.ErrOrStderr(), log.Notes()[0]) // the text report has it anyway
	}
	bar := newProgress(cmd)
	defer bar.clear()
	if info, err := file.Stat(); err == nil {
		d.Progress = func(int) {
			read, _ := file.Seek(0, io.SeekCurrent) // a pipe has neither size nor place
			bar.show(read, info.Size())
		}
	}
	return revise.DryRun(cmd.Context(), d, name, log)
}

func (t trial) writeHTML(report *replay.Report) error {
	if t.html == "" {
		return nil
	}
	target, _ := os.Stat(t.html)
	if log, err := os.Stat(t.log); err == nil && os.SameFile(log, target) {
		return usagef("--html names the log itself, which was left as it is")
	}
	var page bytes.Buffer
	if err := render.HTML(&page, report); err != nil {
		return err
	}
	return os.WriteFile(t.html, page.Bytes(), 0o644)
}
