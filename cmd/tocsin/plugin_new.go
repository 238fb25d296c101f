package main

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

func pluginNewCommand() *cobra.Command {
	cmd := leaf("new DIR", "Start a plugin in Go, with a command and a test that work", func(cmd *cobra.Command) error {
		dir := cmd.Flags().Arg(0)
		if dir == "" {
			return usagef("name the folder to make")
		}
		name := toolchain.NameOf(dir)
		if err := toolchain.Scaffold(dir, name); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Wrote a plugin that answers !%s. Make its main.go your own, then:\n\n  tocsin plugin test %s\n  tocsin plugin build %[2]s\n",
			name, shellWord(dir))
		return nil
	})
	cmd.Args = cobra.MaximumNArgs(1)
	return cmd
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./\\:-]+$`)

// shellWord quotes a path, if it needs that to be pasted into a shell.
func shellWord(path string) string {
	if plainWord.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
