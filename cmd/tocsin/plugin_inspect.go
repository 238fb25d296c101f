package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// An inspected is a module with what it says of itself.
type inspected struct {
	sdk.Manifest
	SHA256 string `json:"sha256"`
	Bytes  int    `json:"bytes"`

	module []byte
}

// inspect takes a file, or the name of a bundled plugin.
func inspect(ctx context.Context, path string) (m inspected, err error) {
	if _, missing := os.Stat(path); missing != nil && policy.Bundled[path] != nil {
		m.module, err = toolchain.Bundled(ctx, path)
	} else {
		m.module, err = readModule(path)
	}
	if err != nil {
		return m, err
	}
	host := engine.TrialHost(wasm.Options{})
	defer host.Close()
	if m.Manifest, err = host.Inspect(ctx, m.module); err != nil {
		return m, fmt.Errorf("%s: %w", path, err)
	}
	m.SHA256, m.Bytes = fmt.Sprintf("%x", sha256.Sum256(m.module)), len(m.module)
	return m, nil
}

func pluginInspectCommand() *cobra.Command {
	cmd := reporting("inspect FILE", "Show what a plugin is, and what it asks for", func(cmd *cobra.Command) error {
		m, err := inspect(cmd.Context(), cmd.Flags().Arg(0))
		if err != nil {
			return err
		}
		return show(cmd, m, printInspected)
	})
	cmd.Args = cobra.ExactArgs(1)
	return cmd
}

func printInspected(w io.Writer, m inspected) {
	fmt.Fprintf(w, "%s %s, ABI %d. %s\n", m.Name, radiotext.Clean(m.Version), m.ABI, radiotext.Clean(m.Description))
	fmt.Fprintf(w, "SHA-256   %s (%d bytes)\n", m.SHA256, m.Bytes)
	fmt.Fprintf(w, "Hooks     %s\n", orElse(words(m.Hooks), "none"))
	for _, command := range m.Commands {
		fmt.Fprintf(w, "Command   !%s\n", command)
	}
	wants := words(m.Wants.Actions)
	if m.Wants.HTTP {
		wants = append(wants, "HTTP")
	}
	if m.Wants.Store {
		wants = append(wants, "a store")
	}
	fmt.Fprintf(w, "Asks for  %s\n", orElse(wants, "nothing"))
	for _, field := range m.Config {
		kind := field.Type
		if field.Required {
			kind += ", required"
		}
		fmt.Fprintf(w, "Config    %s (%s) %s\n", radiotext.Clean(field.Name), kind, radiotext.Clean(field.Doc))
	}
}
