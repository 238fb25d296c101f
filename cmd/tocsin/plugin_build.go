package main

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

func pluginBuildCommand() *cobra.Command {
	var output string
	cmd := leaf("build [DIR]", "Compile a plugin's Go source to a Wasm module", func(cmd *cobra.Command) error {
		dir := cmp.Or(cmd.Flags().Arg(0), ".")
		name := toolchain.NameOf(dir)
		file := cmp.Or(output, filepath.Join(dir, name+".wasm"))
		if err := toolchain.Build(cmd.Context(), dir, file, cmd.ErrOrStderr()); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. To put it to work:\n\n  tocsin plugin install %s --reason \"Add %s\"\n", file, shellWord(file), name)
		return nil
	})
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write (default NAME.wasm in DIR, after the folder's name)")
	return cmd
}
