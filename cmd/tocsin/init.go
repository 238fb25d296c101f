package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/policies"
)

func initCommand() *cobra.Command {
	return leaf("init", "Write a commented starter policy", func(cmd *cobra.Command) error {
		folder := folderOf(cmd)
		if err := os.MkdirAll(folder.Policies(), 0o755); err != nil {
			return err
		}
		if _, err := policy.Read(os.DirFS(folder.Policies()), ""); !errors.Is(err, policy.ErrNoFiles) {
			return fmt.Errorf("%s already holds a policy, which was left as it is", folder.Policies())
		}
		starter, err := fs.Sub(policies.Files, "starter")
		if err != nil {
			return err
		}
		if err := os.CopyFS(folder.Policies(), starter); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Put your town and responders in it, then:\n\n  tocsin policy check --dir %s\n  tocsin run --dir %[2]s\n",
			filepath.Join(folder.Policies(), "town.hcl"), folder)
		return nil
	})
}
