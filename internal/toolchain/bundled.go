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

// Bundled returns a bundled plugin's module. A binary from `make` carries it. Any
// other builds it once, which can take a minute, and keeps it in the user's cache.
func Bundled(ctx context.Context, name string) ([]byte, error) {
	if !slices.Contains(Names(), name) {
		return nil, fmt.Errorf("no plugin %q is bundled with Tocsin, only %s", name, strings.Join(Names(), ", "))
	}
	if packed, err := prebuilt.ReadFile("prebuilt/" + name + packedSuffix); err == nil {
		return unpack(packed)
	}
	module, err := shared.module(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("building the %s plugin: %w", name, err)
	}
	return module, nil
}

var shared = newWorkshop(goCommands)

// A workshop builds bundled plugins from the embedded source.
type workshop struct {
	commands func(context.Context) []string // where a go command may be
	turn     chan struct{}                  // one build at a time: the gateway has work to do
	unsaved  map[string][]byte              // modules that no cache would take; guarded by turn
}

func newWorkshop(commands func(context.Context) []string) *workshop {
	return &workshop{commands: commands, turn: make(chan struct{}, 1), unsaved: map[string][]byte{}}
}

func (w *workshop) module(ctx context.Context, name string) ([]byte, error) {
	source, err := moduleOf("sdk", "plugins/"+name)
	if err != nil {
		return nil, err
	}
	key := name + "-" + source.digest()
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
	if module, ok := w.unsaved[key]; ok {
		return bytes.Clone(module), nil
	}
	module, err := w.build(ctx, source, name)
	if err == nil && save(key, module) != nil {
		w.unsaved[key] = bytes.Clone(module)
	}
	return module, err
}

// sealed keeps the network and the user's Go settings out of a build.
var sealed = []string{
	"GOENV=off", "GOFLAGS=", "GOPROXY=off", "GOTOOLCHAIN=local",
	"GO111MODULE=on", "GOEXPERIMENT=", "GOFIPS140=", "GOWASM=",
}

func (w *workshop) build(ctx context.Context, source tree, name string) ([]byte, error) {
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
	cmd := buildCommand(ctx, goCommand, filepath.Join(root, "plugins", name), out, scratch, &output)
	cmd.Env = slices.Concat(cmd.Env, sealed, []string{"GOMODCACHE=" + filepath.Join(scratch, "modules")})
	if err := runGently(cmd); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", goCommand, err, bytes.TrimSpace(output.Bytes()))
	}
	return os.ReadFile(out)
}
