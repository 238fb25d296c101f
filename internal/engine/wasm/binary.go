package wasm

import (
	"encoding/binary"
	"fmt"
	"math"
)

var errCutShort = fmt.Errorf("%w: it is damaged or cut short", errInvalid)

// A reader takes apart WebAssembly's binary format. After an error it yields zeros.
type reader struct {
	rest []byte
	err  error
}

// fail keeps the first error. A nil one is no failure.
func (r *reader) fail(err error) {
	if err != nil && r.err == nil {
		r.rest, r.err = nil, err
	}
}

func (r *reader) take(n uint64) []byte {
	if n > uint64(len(r.rest)) {
		r.fail(errCutShort)
		return nil
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reader) byte() byte {
	if b := r.take(1); b != nil {
		return b[0]
	}
	return 0
}

// uint reads an unsigned LEB128 number of at most 32 bits.
func (r *reader) uint() uint64 {
	value, size := binary.Uvarint(r.rest)
	if size <= 0 || value > math.MaxUint32 {
		r.fail(errCutShort)
		return 0
	}
	r.rest = r.rest[size:]
	return value
}

func appendSized(out, content []byte) []byte {
	return append(binary.AppendUvarint(out, uint64(len(content))), content...)
}
