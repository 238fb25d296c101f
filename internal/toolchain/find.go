package toolchain

import (
	"context"
	"errors"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// ErrNoToolchain means that no Go on this machine can build a plugin.
var ErrNoToolchain = errors.New("no Go toolchain was found")

// goCommands lists where a go command may be, the one that made this binary first.
func goCommands(ctx context.Context) (commands []string) {
	//nolint:staticcheck // The root at build time is what is wanted, and findGo checks that it is still there.
	if root := runtime.GOROOT(); root != "" {
		commands = append(commands, filepath.Join(root, "bin", "go"))
	}
	// A binary built with -trimpath knows no root. If an older go fetched the
	// toolchain that made it, that is in the module cache.
	if cache := goEnv(ctx, "go", "GOMODCACHE"); cache != "" {
		fetched := fmt.Sprintf("toolchain@v0.0.1-%s.%s-%s", runtime.Version(), runtime.GOOS, runtime.GOARCH)
		commands = append(commands, filepath.Join(cache, "golang.org", fetched, "bin", "go"))
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(dir) {
			commands = append(commands, filepath.Join(dir, "go"))
		}
	}
	return commands
}

// findGo returns the first of the commands that runs and is new enough.
func findGo(ctx context.Context, commands []string) (string, error) {
	tooOld := ""
	for _, command := range commands {
		found, _, _ := strings.Cut(goEnv(ctx, command, "GOVERSION"), " ")
		if version.Compare(found, "go"+goVersion) >= 0 {
			return command, nil
		}
		if version.IsValid(found) {
			tooOld = fmt.Sprintf(" (%s is only %s)", command, found)
		}
	}
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	return "", fmt.Errorf("%w%s: install Go %s or later and put it on the PATH", ErrNoToolchain, tooOld, goVersion)
}

// goEnv asks a go command for a setting. It is empty if the command does not run.
func goEnv(ctx context.Context, command, name string) string {
	cmd := exec.CommandContext(ctx, command, "env", name)
	cmd.Env = append(os.Environ(), "GOTOOLCHAIN=local", "GOROOT=", "GOFLAGS=", "GOWORK=off")
	value, _ := cmd.Output()
	return strings.TrimSpace(string(value))
}
