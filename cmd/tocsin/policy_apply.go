package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/user"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
)

func policyApplyCommand() *cobra.Command {
	var reason string
	cmd := reporting("apply", "Make a policy live, with no restart", func(cmd *cobra.Command) error {
		if strings.TrimSpace(reason) == "" {
			return usagef("say why with --reason: it goes into the audit log")
		}
		c := check(policyPath(cmd))
		if !c.OK {
			return verdict(cmd, false, c, printChecked)
		}
		g, err := console.Connect(cmd.Context(), folderOf(cmd), true)
		if err != nil {
			return err
		}
		defer g.Close()
		if err := g.Apply(cmd.Context(), engine.Change{Revision: c.revision, By: whoami(), Reason: reason}); err != nil {
			return err
		}
		return show(cmd, c, func(w io.Writer, c checked) {
			printChecked(w, c)
			fmt.Fprintln(w, "It is live.")
		})
	})
	cmd.Flags().StringVar(&reason, "reason", "", "why, for the audit log")
	return withPolicy(cmd)
}

func whoami() string {
	name := fmt.Sprintf("uid %d", os.Getuid())
	if u, err := user.Current(); err == nil {
		name = u.Username
	}
	return cmp.Or(os.Getenv("SUDO_USER"), name)
}
