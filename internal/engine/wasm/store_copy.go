package wasm

import (
	"errors"
	"io/fs"
	"os"
)

// CopyStore returns the plugins' file as it is between two writes, or nil if there is none.
func (h *Host) CopyStore() ([]byte, error) {
	h.store.mu.Lock()
	defer h.store.mu.Unlock()
	file, err := os.ReadFile(h.store.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return file, err
}
