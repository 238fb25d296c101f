package wasm

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"time"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/experimental"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// A sandbox is what all the instances of a plugin have in common.
type sandbox struct {
	identity identity
	code     *code
	limits   Limits
	startUp  time.Duration // allowed for each step before the first call
	web      *web
	store    grantedStore
	log      *guestLog
}

// instantiate starts an instance, which the caller must configure and close.
func (s *sandbox) instantiate(ctx context.Context) (*instance, error) {
	least := int64(s.code.module.ExportedMemories()[exportMemory].Min()) * pageBytes
	if least > int64(s.limits.Memory) {
		return nil, fmt.Errorf("the module needs %v of memory to start; raise its limit of %v", byteSize(least), byteSize(s.limits.Memory))
	}
	in, err := newInstance(s)
	if err != nil {
		return nil, err
	}
	if err := in.start(ctx); err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

// spawn returns an instance that is ready for calls.
func (s *sandbox) spawn(ctx context.Context, config json.RawMessage) (*instance, error) {
	in, err := s.instantiate(ctx)
	if err != nil {
		return nil, err
	}
	if err := in.configure(ctx, config); err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

func (in *instance) start(ctx context.Context) error {
	defer in.stopWith(ctx)()
	err := in.guard(in.startUp, in.link)
	if err != nil {
		return fmt.Errorf("the plugin failed to start: %w", err)
	}
	version, err := in.enter(in.module.ExportedFunction(exportABI), nil, in.startUp)
	switch {
	case err != nil:
		return fmt.Errorf("the plugin failed to start: %w", err)
	case version > sdk.ABI:
		return fmt.Errorf("the module is for ABI %d and this gateway speaks ABI %d; upgrade the gateway", version, sdk.ABI)
	case version != sdk.ABI:
		return fmt.Errorf("the module gives its ABI as %d; %s must return %d", version, exportABI, sdk.ABI)
	}
	in.callExport = in.module.ExportedFunction(exportCall)
	return in.code.checkExports(exportManifest, exportConfigure, exportCall)
}

// link runs the module's initialisation. What is not named here, such as files,
// the environment and stdin, wazero leaves empty.
func (in *instance) link() (err error) {
	config := wazero.NewModuleConfig().
		WithName("").
		WithArgs(in.identity.arguments...).
		WithStartFunctions().
		WithSysWalltime().
		WithSysNanotime().
		WithNanosleep(in.sleep).
		WithRandSource(rand.Reader).
		WithStdout(&in.stdout).
		WithStderr(&in.stderr)
	ctx := experimental.WithMemoryAllocator(in.life, &in.memory)
	if in.module, err = in.code.runtime.InstantiateModule(ctx, in.code.module, config); err != nil {
		return err
	}
	if initialize := in.module.ExportedFunction(exportInitialize); initialize != nil {
		_, err = initialize.Call(in.life)
	}
	return err
}

func (in *instance) manifest(ctx context.Context) (sdk.Manifest, error) {
	defer in.stopWith(ctx)()
	output, err := in.ask(in.module.ExportedFunction(exportManifest), nil, in.startUp)
	if err != nil {
		return sdk.Manifest{}, fmt.Errorf("the plugin gave no manifest: %w", err)
	}
	return parseManifest(output)
}

func (in *instance) configure(ctx context.Context, config json.RawMessage) error {
	defer in.stopWith(ctx)()
	_, err := in.ask(in.module.ExportedFunction(exportConfigure), config, in.startUp)
	if err != nil {
		return fmt.Errorf("the plugin did not take its config: %w", err)
	}
	return nil
}
