package wasm

import (
	"context"
	"fmt"
	"slices"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
)

const importModule = "tocsin"

// imports are the host functions. Every parameter and result is an i32.
var imports = []struct {
	name            string
	params, results int
	serve           func(frame) uint32
}{
	{"read", 2, 1, frame.read},
	{"write", 2, 0, frame.write},
	{"log", 2, 0, frame.logLine},
	{"http", 2, 1, frame.http},
	{"kv_get", 2, 1, frame.get},
	{"kv_set", 4, 1, frame.set},
	{"kv_delete", 2, 1, frame.delete},
}

func offerImports(ctx context.Context, runtime wazero.Runtime) error {
	i32s := func(n int) []api.ValueType { return slices.Repeat([]api.ValueType{api.ValueTypeI32}, n) }
	builder := runtime.NewHostModuleBuilder(importModule)
	for _, f := range imports {
		serve := api.GoModuleFunc(func(ctx context.Context, guest api.Module, stack []uint64) {
			in := ctx.Value(instanceKey{}).(*instance)
			stack[0] = uint64(f.serve(frame{in, f.name, guest.Memory(), stack}))
		})
		builder.NewFunctionBuilder().WithGoModuleFunction(serve, i32s(f.params), i32s(f.results)).Export(f.name)
	}
	_, err := builder.Instantiate(ctx)
	return err
}

// A frame is one call from the guest to a host function.
type frame struct {
	*instance
	name   string
	linear api.Memory
	params []uint64
}

// span returns the guest's memory named by the nth pair of parameters, an
// address and a length. It must not be kept.
func (f frame) span(n int) []byte {
	address, length := api.DecodeU32(f.params[2*n]), api.DecodeU32(f.params[2*n+1])
	span, ok := f.linear.Read(address, length)
	if !ok {
		f.abort(fmt.Errorf("it passed %s a pointer outside its memory (%d bytes at %#x)", f.name, length, address))
	}
	return span
}

// abort unwinds the guest. wazero turns the panic into the export's error.
func (f frame) abort(cause error) {
	f.kill(cause)
	panic(cause)
}

// answer leaves the outcome of a host function for the guest to read.
func (f frame) answer(message []byte, err error) uint32 {
	if err != nil {
		f.inbox = []byte(err.Error())
		return statusFailed
	}
	f.inbox = message
	return statusOK
}

func (f frame) read() uint32 {
	if buffer := f.span(0); len(f.inbox) <= len(buffer) {
		copy(buffer, f.inbox)
	}
	return uint32(len(f.inbox))
}

func (f frame) write() uint32 {
	output := f.span(0)
	limit := f.limits.Output
	if f.call == nil {
		limit = maxManifestBytes
	}
	if len(f.outbox)+len(output) > limit {
		f.abort(fmt.Errorf("it wrote more than its %v of output", byteSize(limit)))
	}
	f.outbox = append(f.outbox, output...)
	return statusOK
}

func (f frame) logLine() uint32 {
	f.log.line(f.span(0))
	return statusOK
}

func (f frame) http() uint32 {
	return f.answer(f.fetch(f.span(0)))
}

func (f frame) get() uint32 {
	var value []byte
	var found bool
	err := f.useStore(f.span(0), func(key string) (err error) {
		value, found, err = f.store.get(f.store.label, key)
		return err
	})
	if err == nil && !found {
		f.inbox = nil
		return statusMissing
	}
	return f.answer(value, err)
}

func (f frame) set() uint32 {
	value := f.span(1)
	return f.answer(nil, f.useStore(f.span(0), func(key string) error {
		return f.store.set(f.store.label, key, value, f.store.quota)
	}))
}

func (f frame) delete() uint32 {
	return f.answer(nil, f.useStore(f.span(0), func(key string) error {
		return f.store.delete(f.store.label, key)
	}))
}
