package wasm

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"
)

// A compiler turns modules into code, one at a time and on one core: each further
// core would add 15 MB to the peak.
type compiler struct {
	cacheDir string
	log      *slog.Logger
	turn     chan struct{} // held while compiling, and so while the cache is written
	inUse    library
}

// code is a compiled module. It has a runtime to itself, so that closing it
// leaves nothing behind.
type code struct {
	program string
	users   int // guarded by the library

	cache   wazero.CompilationCache // nil without a cache on disk
	runtime wazero.Runtime
	module  wazero.CompiledModule
}

// newRuntimeConfig compiles where wazero can. A benchmark puts the interpreter here.
var newRuntimeConfig = wazero.NewRuntimeConfig

var errInvalid = errors.New("the module is not valid WebAssembly 2.0; build or copy it again")

// compile returns code that the caller must give back to c.inUse. It returns as
// soon as ctx ends, though wazero may not stop so soon.
func (c *compiler) compile(ctx context.Context, program string, module []byte) (*code, error) {
	select {
	case c.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	type outcome struct {
		code *code
		err  error
	}
	done := make(chan outcome)
	go func() {
		defer func() { <-c.turn }()
		code, err := c.build(ctx, program, module)
		select {
		case done <- outcome{code, err}:
		case <-ctx.Done():
			c.inUse.giveBack(code)
		}
	}()
	select {
	case o := <-done:
		return o.code, o.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (c *compiler) build(ctx context.Context, program string, module []byte) (*code, error) {
	if code := c.inUse.borrow(program); code != nil {
		return code, nil
	}
	defer collectOften()()
	hardened, err := harden(module)
	if err != nil {
		return nil, err
	}
	cache := c.openCache(program)
	code, err := newCode(ctx, hardened, cache)
	if err != nil && cache != nil && ctx.Err() == nil {
		// wazero reports a damaged entry or a full disk as it does a bad module.
		c.evict(program)
		cacheErr := err
		if code, err = newCode(ctx, hardened, nil); err == nil {
			c.log.Warn("compiled a plugin without the cache", "error", cacheErr)
		}
	}
	if err != nil {
		return nil, err
	}
	if err := code.checkInterface(); err != nil {
		code.close()
		return nil, err
	}
	c.inUse.add(program, code)
	return code, nil
}

// newCode takes ownership of cache.
func newCode(ctx context.Context, module []byte, cache wazero.CompilationCache) (_ *code, err error) {
	config := newRuntimeConfig().
		WithCloseOnContextDone(true). // slower, but a guest that cannot be stopped stalls the process
		WithDebugInfoEnabled(false)   // harden moves the code that DWARF points at
	if cache != nil {
		config = config.WithCompilationCache(cache)
	}
	c := &code{cache: cache, runtime: wazero.NewRuntimeWithConfig(ctx, config)}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errInvalid, cause)
		}
		if err != nil {
			c.close()
		}
	}()
	if _, err := wasi_snapshot_preview1.Instantiate(ctx, c.runtime); err != nil {
		return nil, err
	}
	if err := offerImports(ctx, c.runtime); err != nil {
		return nil, err
	}
	if c.module, err = c.runtime.CompileModule(ctx, module); err != nil {
		return nil, fmt.Errorf("%w: %s", errInvalid, clean(err.Error()))
	}
	return c, nil
}

// close lets go of the machine code, which the next garbage collection unmaps.
func (c *code) close() {
	ctx := context.Background()
	if c.module != nil {
		_ = c.module.Close(ctx)
	}
	_ = c.runtime.Close(ctx)
	if c.cache != nil {
		_ = c.cache.Close(ctx)
	}
	c.cache, c.runtime, c.module = nil, nil, nil
}
