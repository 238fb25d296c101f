package toolchain

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// buildFlags make a WASI reactor whose bytes do not depend on where it was built,
// so that anyone can check a pinned SHA-256 against the source.
var buildFlags = []string{"-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-ldflags=-s -w"}

// Build compiles the plugin in dir to the file out, and copies what the compiler
// says to output. The author's Go settings hold, so a plugin may use other modules.
func Build(ctx context.Context, dir, out string, output io.Writer) error {
	if err := checkFolder(dir); err != nil {
		return err
	}
	if info, err := os.Stat(out); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder: name the file to write", out)
	}
	out, err := filepath.Abs(out)
	if err != nil {
		return err
	}
	goCommand, err := findGo(ctx, goCommands(ctx))
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "tocsin-build-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := buildCommand(ctx, goCommand, dir, out, scratch, output).Run(); err != nil {
		return fmt.Errorf("the plugin in %s did not build: %w", dir, err)
	}
	return nil
}

func checkFolder(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(entries, func(e os.DirEntry) bool { return filepath.Ext(e.Name()) == ".go" }) {
		return fmt.Errorf("%s holds no Go source: name a plugin's folder, or start one with `tocsin plugin new DIR`", dir)
	}
	return nil
}

// buildCommand keeps its temporary files in scratch, so none outlast a build that is killed.
func buildCommand(ctx context.Context, goCommand, dir, out, scratch string, output io.Writer) *exec.Cmd {
	cmd := exec.CommandContext(ctx, goCommand, slices.Concat([]string{"build"}, buildFlags, []string{"-o", out, "."})...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, output, output, time.Second
	cmd.Env = append(cmd.Environ(), "GOOS=wasip1", "GOARCH=wasm", "CGO_ENABLED=0", "GOWORK=off", "GOROOT=", "GOTMPDIR="+scratch)
	if !hasGoCache() {
		cmd.Env = append(cmd.Env, "GOCACHE="+filepath.Join(scratch, "cache"))
	}
	if _, err := os.UserHomeDir(); err != nil && os.Getenv("GOPATH") == "" {
		cmd.Env = append(cmd.Env, "GOPATH="+filepath.Join(scratch, "gopath"), "GOFLAGS=-modcacherw")
	}
	return cmd
}
