package toolchain

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Bundled returns a bundled plugin's module. They differ only in a last few bytes,
// which choose among the plugins of [Joined].
func Bundled(ctx context.Context, name string) ([]byte, error) {
	if !slices.Contains(Names(), name) {
		return nil, fmt.Errorf("no plugin %q is bundled with Tocsin, only %s", name, strings.Join(Names(), ", "))
	}
	joined, err := Joined(ctx)
	if err != nil {
		return nil, fmt.Errorf("building the %s plugin: %w", name, err)
	}
	return choose(joined, name), nil
}

// Joined returns the module that holds every bundled plugin. A binary from `make`
// carries it. Any other builds it once, which can take a minute, and keeps it in
// the user's cache.
func Joined(ctx context.Context) ([]byte, error) {
	if packed, err := prebuilt.Open("prebuilt/bundled" + packedSuffix); err == nil {
		defer packed.Close()
		return unpack(packed)
	}
	return shared.module(ctx)
}

var shared = newWorkshop(goCommands)

// A workshop builds the joined module from the embedded source.
type workshop struct {
	commands func(context.Context) []string // where a go command may be
	turn     chan struct{}                  // one build at a time: the gateway has work to do
	unsaved  []byte                         // the module, if no cache would take it; guarded by turn
}

func newWorkshop(commands func(context.Context) []string) *workshop {
	return &workshop{commands: commands, turn: make(chan struct{}, 1)}
}

func (w *workshop) module(ctx context.Context) ([]byte, error) {
	source, err := joinedSource()
	if err != nil {
		return nil, err
	}
	key := "bundled-" + source.digest()
	if module, err := load(key); err == nil {
		return module, nil
	}
	select {
	case w.turn <- struct{}{}:
		defer func() { <-w.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if module, err := load(key); err == nil { // built while we waited
		return module, nil
	}
	if w.unsaved != nil {
		return bytes.Clone(w.unsaved), nil
	}
	module, err := w.build(ctx, source)
	if err == nil && save(key, module) != nil {
		w.unsaved = bytes.Clone(module)
	}
	return module, err
}

// sealed keeps the network and the user's Go settings out of a build.
var sealed = []string{
	"GOENV=off", "GOFLAGS=", "GOPROXY=off", "GOTOOLCHAIN=local",
	"GO111MODULE=on", "GOEXPERIMENT=", "GOFIPS140=", "GOWASM=",
}

func (w *workshop) build(ctx context.Context, source tree) ([]byte, error) {
	goCommand, err := findGo(ctx, w.commands(ctx))
	if err != nil {
		return nil, fmt.Errorf("%w, or use a tocsin from a release or from `make`, which has its plugins inside", err)
	}
	scratch, err := os.MkdirTemp("", "tocsin-build-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	root, out := filepath.Join(scratch, "source"), filepath.Join(scratch, "plugin.wasm")
	if err := source.write(root); err != nil {
		return nil, err
	}

	var output bytes.Buffer
	cmd := buildCommand(ctx, goCommand, filepath.Join(root, joinedFolder), out, scratch, &output)
	cmd.Env = slices.Concat(cmd.Env, sealed, []string{"GOMODCACHE=" + filepath.Join(scratch, "modules")})
	if err := runGently(cmd); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", goCommand, err, bytes.TrimSpace(output.Bytes()))
	}
	return os.ReadFile(out)
}
