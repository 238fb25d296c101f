//go:build unix

package wasm

import "syscall"

// reserve maps zeroed memory outside Go's heap, where it does not slow the
// collector's pace and goes back to the system the moment that it is released.
func reserve(size int) ([]byte, error) {
	return syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
}

func release(reserved []byte) {
	_ = syscall.Munmap(reserved) // fails only for what reserve did not return
}
