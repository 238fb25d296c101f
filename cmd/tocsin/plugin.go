package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
)

func pluginCommand() *cobra.Command {
	return group("plugin", "Write, try and install Wasm plugins",
		pluginNewCommand(), pluginBuildCommand(), pluginInspectCommand(), pluginTestCommand(), pluginInstallCommand(), pluginListCommand(),
	)
}

func pluginListCommand() *cobra.Command {
	return reporting("list", "List the live policy's plugins, and how they are doing", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			status, err := g.Status(cmd.Context())
			if err != nil {
				return err
			}
			return show(cmd, status.Plugins, printPlugins)
		})
	})
}

func printPlugins(w io.Writer, plugins []report.Plugin) {
	if len(plugins) == 0 {
		fmt.Fprintln(w, "The live policy has no plugins.")
		return
	}
	var rows [][]string
	for _, p := range plugins {
		version, module := "", policy.Hash(p.SHA256).Short()
		if p.Manifest != nil {
			version = p.Manifest.Version
		}
		if p.Bundled {
			module = "bundled"
		}
		rows = append(rows, []string{p.Label, version, module, orElse(append(words(p.Allow), p.AllowHTTP...), "nothing"), strings.TrimSuffix(string(p.Condition)+": "+p.Detail, ": ")})
	}
	table(w, []string{"PLUGIN", "VERSION", "MODULE", "ALLOWED", "CONDITION"}, rows)
}

func words[T ~string](list []T) []string {
	out := make([]string, len(list))
	for i, item := range list {
		out[i] = string(item)
	}
	return out
}

// withRunners loads a policy's plugins, or only one, for as long as use runs.
func withRunners(cmd *cobra.Command, p *policy.Policy, only string, use func(*replay.Runners) error) error {
	host := engine.TrialHost(wasm.Options{Log: slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))})
	defer host.Close()
	runners := &replay.Runners{Context: cmd.Context(), ByLabel: map[string]replay.Runner{}}
	for _, block := range p.Plugins {
		if block.Label != cmp.Or(only, block.Label) {
			continue
		}
		plugin, err := engine.LoadPlugin(cmd.Context(), host, folderOf(cmd), block)
		if err != nil {
			return fmt.Errorf("plugin %s does not start: %w", block.Rule, err)
		}
		defer plugin.Drain(cmd.Context())
		runners.ByLabel[block.Label] = plugin
	}
	return use(runners)
}

// checkPlugins starts each plugin, which is how its config is checked, and
// compares what it asks for with what it is granted.
func checkPlugins(ctx context.Context, folder engine.Folder, p *policy.Policy) (problems policy.Problems) {
	host := engine.TrialHost(wasm.Options{})
	defer host.Close()
	for _, block := range p.Plugins {
		report := func(severity policy.Severity, summary, remedy string) {
			problems = append(problems, policy.Problem{Severity: severity, Summary: summary, Remedy: remedy, File: block.File, Line: block.Line, Column: 1})
		}
		plugin, err := engine.LoadPlugin(ctx, host, folder, block)
		switch {
		case errors.Is(err, engine.ErrNotBuilt):
			report(policy.Warning, fmt.Sprintf("Plugin %q cannot run here", block.Label), "The cause: "+err.Error())
		case err != nil:
			report(policy.Error, fmt.Sprintf("Plugin %q does not start", block.Label), "The cause: "+err.Error())
		default:
			if missing := p.Ungranted(block, plugin.Manifest()); len(missing) > 0 {
				report(policy.Warning, fmt.Sprintf("Plugin %q asks for more than it gets", block.Label), "It will do without "+strings.Join(missing, "; ")+".")
			}
			plugin.Drain(ctx)
		}
	}
	return problems
}

// readModule refuses what is too large before it reads it.
func readModule(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a file: `tocsin plugin build %[1]s` makes a module of a folder", path)
	case info.Size() > policy.MaxAssetBytes/2:
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, policy.MaxAssetBytes>>21)
	}
	return os.ReadFile(path)
}
