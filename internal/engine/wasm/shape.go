package wasm

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/tetratelabs/wazero/api"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const (
	magic  = "\x00asm"
	header = magic + "\x01\x00\x00\x00"
)

// What a module exports.
const (
	exportMemory     = "memory"
	exportInitialize = "_initialize" // optional
	exportABI        = "tocsin_abi"
	exportManifest   = "tocsin_manifest"
	exportConfigure  = "tocsin_configure"
	exportCall       = "tocsin_call"
)

func checkHeader(module []byte) error {
	switch {
	case len(module) > MaxModuleBytes:
		return fmt.Errorf("the module is over the limit of %v; build it without debug information", byteSize(MaxModuleBytes))
	case !bytes.HasPrefix(module, []byte(magic)):
		return errors.New("this is not a WebAssembly module; build one with `tocsin plugin build`")
	case !bytes.HasPrefix(module, []byte(header)):
		return errors.New("this is not a core WebAssembly module; build for WASI preview 1, not as a component")
	}
	return nil
}

// checkInterface says what keeps a module from being a plugin of any ABI, more
// plainly than a failure to link would.
func (c *code) checkInterface() error {
	exports := c.module.ExportedFunctions()
	if exports["_start"] != nil {
		return errors.New("the module is a command, not a reactor; build it with -buildmode=c-shared (Go), -mexec-model=reactor (C) or as a cdylib (Rust)")
	}
	for _, imported := range c.module.ImportedFunctions() {
		if err := c.checkImport(imported); err != nil {
			return err
		}
	}
	if len(c.module.ImportedMemories()) > 0 || c.module.ExportedMemories()[exportMemory] == nil {
		return fmt.Errorf("the module must define its own memory and export it as %q", exportMemory)
	}
	return c.checkExports(exportABI)
}

func (c *code) checkImport(wanted api.FunctionDefinition) error {
	from, name, _ := wanted.Import()
	var offered api.FunctionDefinition
	if module := c.runtime.Module(from); module != nil {
		offered = module.ExportedFunctionDefinitions()[name]
	}
	full := clean(from + "." + name)
	switch {
	case offered == nil && from == importModule:
		return fmt.Errorf("the module imports %s, which ABI %d does not offer; if it is for a later ABI, upgrade the gateway", full, sdk.ABI)
	case offered == nil:
		return fmt.Errorf("the module imports %s, which the gateway does not offer; import only from %s and wasi_snapshot_preview1", full, importModule)
	case !slices.Equal(offered.ParamTypes(), wanted.ParamTypes()) || !slices.Equal(offered.ResultTypes(), wanted.ResultTypes()):
		return fmt.Errorf("the module imports %s with the wrong type; see docs/plugin-abi.md", full)
	}
	return nil
}

func (c *code) checkExports(names ...string) error {
	exports := c.module.ExportedFunctions()
	for _, name := range names {
		f := exports[name]
		if f == nil {
			return fmt.Errorf("the module is not a Tocsin plugin: it does not export %s; use the SDK, or see docs/plugin-abi.md", name)
		}
		if len(f.ParamTypes()) > 0 || !slices.Equal(f.ResultTypes(), []api.ValueType{api.ValueTypeI32}) {
			return fmt.Errorf("the module's %s has the wrong type; it must take nothing and return an i32", name)
		}
	}
	return nil
}
