package main

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// stampedVersion is set by the linker in a release.
var stampedVersion string

// A buildFacts says which tocsin this is.
type buildFacts struct {
	Version       string `json:"version"`
	Commit        string `json:"commit,omitempty"`
	Go            string `json:"go"`
	Platform      string `json:"platform"`
	PluginsInside bool   `json:"plugins_inside"` // else they are built at first use, which needs Go
}

func versionCommand() *cobra.Command {
	return reporting("version", "Say which release this is, and how it was built", func(cmd *cobra.Command) error {
		return show(cmd, thisBuild(), printBuild)
	})
}

func thisBuild() buildFacts {
	info, _ := debug.ReadBuildInfo()
	return describeBuild(stampedVersion, cmp.Or(info, new(debug.BuildInfo)))
}

func describeBuild(stamp string, info *debug.BuildInfo) buildFacts {
	settings := map[string]string{}
	for _, setting := range info.Settings {
		settings[setting.Key] = setting.Value
	}
	module := strings.Trim(strings.TrimPrefix(info.Main.Version, "v"), "()")
	return buildFacts{
		Version:       cmp.Or(stamp, module, "devel"),
		Commit:        settings["vcs.revision"],
		Go:            info.GoVersion,
		Platform:      runtime.GOOS + "/" + runtime.GOARCH,
		PluginsInside: strings.Contains(settings["-tags"], "bundled"),
	}
}

func printBuild(w io.Writer, b buildFacts) {
	fmt.Fprintf(w, "tocsin %s (%s, %s)\n", b.Version, b.Platform, b.Go)
	if !b.PluginsInside {
		fmt.Fprintln(w, "Its bundled plugins are built when first used, which needs Go on this machine.")
	}
}
