package wasm

import "github.com/tetratelabs/wazero/experimental"

const pageBytes = 64 << 10

// A memory is an instance's linear memory. Its whole limit is reserved at the
// start, so growing never copies, and only pages that are touched cost anything.
type memory struct {
	reserved []byte
	exceeded func()
}

func (m *memory) Allocate(_, _ uint64) experimental.LinearMemory { return m }

func (m *memory) Reallocate(size uint64) []byte {
	if size > uint64(len(m.reserved)) {
		m.exceeded()
		return nil
	}
	return m.reserved[:size:size]
}

// Free does nothing, because wazero may call it while the guest is still on the
// stack. instance.close releases the memory.
func (*memory) Free() {}
