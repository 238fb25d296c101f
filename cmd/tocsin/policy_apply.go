package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/render"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// An application is the flags of `policy apply`, and what it finds on its way.
type application struct {
	checked
	Applied  bool               `json:"applied"`
	Previous policy.Hash        `json:"previous,omitempty"`
	Tests    *replay.TestReport `json:"tests"`
	DryRun   *replay.Report     `json:"dry_run"`

	reason string
	days   int
	yes    bool

	pluginOff bool // so that applying the live revision again is worth doing
}

func policyApplyCommand() *cobra.Command {
	var a application
	cmd := reporting("apply", "Check, test and dry-run a policy, then make it live with no restart", a.run)
	a.addFlags(cmd)
	return withPolicy(cmd)
}

func (a *application) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.reason, "reason", "", "why, for the audit log")
	cmd.Flags().IntVar(&a.days, "days", revise.DefaultDays, "how much history to dry-run; 0 for none")
	cmd.Flags().BoolVarP(&a.yes, "yes", "y", false, "do not ask, even on a terminal")
}

func (a *application) run(cmd *cobra.Command) error {
	if err := checkReason(a.reason); err != nil {
		return err
	}
	if a.checked = check(cmd); a.OK {
		tests, err := revise.Test(cmd.Context(), a.policy)
		if err != nil {
			return err
		}
		a.Tests, a.OK = &tests, tests.OK
	}
	if !a.OK {
		return verdict(cmd, false, a, printRefusal)
	}
	if aside := revise.Unmerged(policyPath(cmd), a.revision); len(aside) > 0 {
		return fmt.Errorf("this would undo a change made in the console, whose files are beside yours in %s: %s. "+
			"Take from each what you want to keep, delete it, and apply again", policyPath(cmd), strings.Join(aside, ", "))
	}
	return a.apply(cmd)
}

func checkReason(reason string) error {
	switch {
	case strings.TrimSpace(reason) == "":
		return usagef("say why with --reason: it goes into the audit log")
	case len(reason) > engine.MaxReason:
		return usagef("--reason may be at most %d bytes long", engine.MaxReason)
	}
	return nil
}

func (a *application) apply(cmd *cobra.Command) error {
	err := ask(cmd, func(g console.Gateway) error { return a.tryOnHistory(cmd, g) })
	if err != nil && !errors.Is(err, engine.ErrNeverRun) {
		return err
	}
	if a.Previous == a.policy.Revision && !a.pluginOff {
		return show(cmd, a, func(w io.Writer, a *application) { fmt.Fprintf(w, "Revision %s is live already.\n", a.Revision) })
	}
	asked := !a.yes && isTerminal(cmd.InOrStdin())
	if asked {
		a.printFindings(cmd.ErrOrStderr())
		if !confirm(cmd, "Make it live?") {
			return errors.New("nothing was applied")
		}
	}
	if err := goLive(cmd, a.change()); err != nil {
		return err
	}
	a.Applied = true
	return show(cmd, a, func(w io.Writer, a *application) {
		if !asked {
			a.printFindings(w)
		}
		fmt.Fprintf(w, "Revision %s is live.\n", a.Revision)
	})
}

func (a *application) tryOnHistory(cmd *cobra.Command, g console.Gateway) error {
	status, err := g.Status(cmd.Context())
	if err != nil {
		return err
	}
	a.pluginOff = status.PluginOff()
	history, err := g.History(cmd.Context())
	if err != nil || len(history) == 0 {
		return err
	}
	if a.Previous = history[len(history)-1].Revision; a.Previous == a.policy.Revision || a.days <= 0 {
		return nil
	}
	live, err := storedPolicy(cmd.Context(), g, string(a.Previous))
	if err == nil {
		a.DryRun, err = replayOwnLog(cmd, replay.DryRun{Old: live, New: a.policy, Since: time.Now().AddDate(0, 0, -a.days)}, g)
	}
	if err != nil {
		return fmt.Errorf("the dry-run failed, so nothing was applied (--days 0 leaves it out): %w", err)
	}
	return nil
}

func (a *application) change() engine.Change {
	return engine.Change{Revision: a.revision, Replaces: a.Previous, Reason: a.reason, DryRun: revise.Findings(*a.Tests, a.DryRun, a.days)}
}

// goLive holds a stopped gateway's store only for the moment that it takes, so
// that a question left unanswered never keeps the gateway from starting.
func goLive(cmd *cobra.Command, change engine.Change) error {
	g, err := console.Connect(cmd.Context(), folderOf(cmd), true)
	if err != nil {
		return err
	}
	change.By = whoami()
	return errors.Join(g.Apply(cmd.Context(), change), g.Close())
}

func (a *application) printFindings(w io.Writer) {
	printChecked(w, a.checked)
	if a.Tests.Passed == 0 {
		fmt.Fprintln(w, "The policy has no test blocks.")
	} else {
		fmt.Fprintf(w, "%s passed; %s untested.\n", count(a.Tests.Passed, "test"), count(len(a.Tests.Untested), "rule"))
	}
	if a.DryRun != nil {
		fmt.Fprintf(w, "\nThe dry-run looks back %s.\n", count(a.days, "day"))
		_ = render.Summary(w, a.DryRun) // a failed write shows when the result is printed
	}
	fmt.Fprintln(w)
}

func printRefusal(w io.Writer, a *application) {
	if a.Tests == nil {
		printChecked(w, a.checked)
	} else {
		printTests(w, *a.Tests, false)
	}
	fmt.Fprintln(w, "Nothing was applied.")
}

func confirm(cmd *cobra.Command, question string) bool {
	fmt.Fprintf(cmd.ErrOrStderr(), "%s [y/N] ", question)
	answered := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(cmd.InOrStdin()).ReadString('\n')
		answered <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case answer := <-answered:
		return answer == "y" || answer == "yes"
	case <-cmd.Context().Done():
		return false
	}
}

func whoami() string {
	name := fmt.Sprintf("uid %d", os.Getuid())
	if u, err := user.Current(); err == nil {
		name = u.Username
	}
	return cmp.Or(os.Getenv("SUDO_USER"), name)
}
