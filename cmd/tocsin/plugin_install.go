package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

func pluginInstallCommand() *cobra.Command {
	var a application
	var g grant
	cmd := reporting("install FILE", "Put a plugin in the policy, and apply that", func(cmd *cobra.Command) error {
		if err := refuseUnappliedEdits(cmd); err != nil {
			return err
		}
		m, err := inspect(cmd.Context(), cmd.Flags().Arg(0))
		if err != nil {
			return err
		}
		printInspected(cmd.ErrOrStderr(), m)
		if a.reason == "" {
			a.reason = fmt.Sprintf("install plugin %s %s", m.Name, m.Version)
		}
		undo, err := addToPolicy(cmd, m, &g)
		if err == nil {
			err = a.run(cmd)
		}
		if err != nil && !a.Applied {
			return errors.Join(err, undo())
		}
		return err
	})
	cmd.Args = cobra.ExactArgs(1)
	a.addFlags(cmd)
	g.addFlags(cmd)
	return cmd
}

func refuseUnappliedEdits(cmd *cobra.Command) error {
	err := ask(cmd, func(g console.Gateway) error {
		status, err := g.Status(cmd.Context())
		if err == nil && status.Unapplied != "" {
			return fmt.Errorf("installing applies the whole policy folder, which is not what is live now. %s", status.Unapplied)
		}
		return err
	})
	if errors.Is(err, engine.ErrNeverRun) {
		return nil
	}
	return err
}

// addToPolicy copies a module into the policy folder, and writes or updates its
// block. undo leaves the folder as it was.
func addToPolicy(cmd *cobra.Command, m inspected, g *grant) (undo func() error, err error) {
	var e edits
	dir := folderOf(cmd).Policies()
	rev, err := engine.ReadPolicy(dir)
	if err != nil {
		return e.undo, err
	}
	block, err := revise.PluginBlock(rev, m.Name)
	if err != nil {
		return e.undo, err
	}
	name, source := block.FileName, revise.ModuleName(m.Name)
	if err := g.write(block.Body(), source, m); err != nil {
		return e.undo, err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "\nIn %s:\n\n%s\n", filepath.Join(dir, name), hclwrite.Format(block.BuildTokens(nil).Bytes()))
	err = e.write(filepath.Join(dir, source), m.module)
	if err == nil {
		err = e.write(filepath.Join(dir, name), block.File().Data)
	}
	return e.undo, err
}

// edits are writes to files that can be taken back.
type edits []func() error

func (e *edits) write(path string, content []byte) error {
	old, err := os.ReadFile(path)
	if err == nil {
		*e = append(*e, func() error { return revise.ReplaceFile(path, old) })
		return revise.ReplaceFile(path, content)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	*e = append(*e, func() error { return os.Remove(path) })
	return os.WriteFile(path, content, 0o644)
}

func (e *edits) undo() (err error) {
	for _, back := range *e {
		err = errors.Join(err, back())
	}
	return err
}
