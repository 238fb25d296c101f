package wasm

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/sys"
)

// What exports and imports return.
const (
	statusOK      = 0
	statusFailed  = 1
	statusMissing = 2 // of kv_get
)

// An instance is one running copy of a module. Only kill is safe for concurrent use.
type instance struct {
	*sandbox
	module     api.Module
	callExport api.Function
	memory     memory

	// life ends, with the cause, when the instance may run no more.
	life  context.Context
	kill  context.CancelCauseFunc
	clock stopwatch

	inbox, outbox  []byte // for the guest to read, and what it wrote
	stdout, stderr stream
	call           *call // nil while starting, when nothing is granted
}

// instanceKey finds the instance in the context of a host function.
type instanceKey struct{}

func newInstance(s *sandbox) (*instance, error) {
	reserved, err := reserve(s.limits.Memory)
	if err != nil {
		return nil, fmt.Errorf("cannot reserve %v for the plugin; lower its memory limit: %w", byteSize(s.limits.Memory), err)
	}
	in := &instance{sandbox: s}
	in.life, in.kill = context.WithCancelCause(context.WithValue(context.Background(), instanceKey{}, in))
	in.memory = memory{reserved: reserved, exceeded: func() {
		in.kill(fmt.Errorf("it needed more than its %v of memory", byteSize(s.limits.Memory)))
	}}
	in.clock.expired = func(limit time.Duration) { in.kill(fmt.Errorf("it ran for more than %v", limit)) }
	in.stdout = stream{log: s.log, life: in.life}
	in.stderr = stream{log: s.log, life: in.life}
	return in, nil
}

// broken returns why the instance can take no more calls, or nil.
func (in *instance) broken() error { return context.Cause(in.life) }

// stopWith kills the instance if ctx ends before undo is called.
func (in *instance) stopWith(ctx context.Context) (undo func() bool) {
	return context.AfterFunc(ctx, func() { in.kill(context.Cause(ctx)) })
}

// ask runs an export and returns its output, which is good until the next. An
// error is the guest's own, unless the instance is then broken.
func (in *instance) ask(export api.Function, input []byte, limit time.Duration) ([]byte, error) {
	status, err := in.enter(export, input, limit)
	switch {
	case err != nil:
		return nil, err
	case status == statusOK:
		return in.outbox, nil
	case status == statusFailed:
		return nil, parseError(in.outbox)
	}
	in.kill(fmt.Errorf("it returned the unknown status %d", status))
	return nil, in.broken()
}

func (in *instance) enter(export api.Function, input []byte, limit time.Duration) (uint32, error) {
	in.inbox, in.outbox = input, in.outbox[:0]
	var stack [1]uint64
	err := in.guard(limit, func() error { return export.CallWithStack(in.life, stack[:]) })
	return api.DecodeU32(stack[0]), err
}

// guard runs guest code against the clock. Any failure breaks the instance.
func (in *instance) guard(limit time.Duration, run func() error) error {
	in.stderr.first = ""
	in.clock.start(limit)
	err := run()
	in.clock.pause()
	in.stdout.flush()
	in.stderr.flush()
	if err != nil {
		in.kill(crash(err, in.stderr.first)) // an earlier cause stands
	}
	return in.broken()
}

// crash words a trap or an exit. A panic's message is the first line on stderr.
func crash(err error, stderr string) error {
	cause, _, _ := strings.Cut(err.Error(), "\n")
	cause = "it crashed: " + clean(strings.TrimPrefix(cause, "wasm error: "))
	if exit, ok := errors.AsType[*sys.ExitError](err); ok {
		cause = fmt.Sprintf("it exited with code %d", exit.ExitCode())
	}
	if stderr != "" {
		cause += " (" + stderr + ")"
	}
	return errors.New(cause)
}

// sleep serves WASI's poll_oneoff. It counts as running time.
func (in *instance) sleep(nanoseconds int64) { pause(in.life, time.Duration(nanoseconds)) }

// pause reports whether d passed before ctx ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// close must not be called while the guest runs: it unmaps the guest's memory.
func (in *instance) close() {
	if in == nil {
		return
	}
	in.kill(errStopped)
	if in.module != nil {
		_ = in.module.Close(context.Background()) // it has no files to fail on
	}
	release(in.memory.reserved)
}
