// Package durable writes files so that a power cut leaves the old one or the new.
// Only their owner can read them.
package durable

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Ending is that of a file that is still being written.
const Ending = ".tmp"

// WriteFile replaces a file that has one writer. The draft always has the same
// name, so power cuts do not pile drafts up.
func WriteFile(path string, data []byte) error {
	draft, err := os.OpenFile(path+Ending, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = draft.Write(data)
	return finish(draft, err, path, os.Rename)
}

// Replace replaces a file with what fill writes. Others may write it at the same time.
func Replace(path string, fill func(io.Writer) error) error {
	return write(path, fill, os.Rename)
}

// Create is Replace, but leaves a file that is there alone and returns [fs.ErrExist].
func Create(path string, fill func(io.Writer) error) error {
	return write(path, fill, Link)
}

// Link gives a whole draft its name, unless that is taken. The draft may remain.
func Link(draft, path string) error {
	err := os.Link(draft, path)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	return os.Rename(draft, path) // FAT has no links
}

func write(path string, fill func(io.Writer) error, place func(draft, path string) error) error {
	draft, err := os.CreateTemp(filepath.Dir(path), ".draft-*"+Ending)
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", path, err)
	}
	defer os.Remove(draft.Name()) // which a link leaves behind
	return finish(draft, fill(draft), path, place)
}

// finish puts a draft in place, or removes it if it could not all be written.
func finish(draft *os.File, writeErr error, path string, place func(draft, path string) error) error {
	err := errors.Join(writeErr, draft.Sync(), draft.Close())
	if err == nil {
		err = place(draft.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return SyncFolder(filepath.Dir(path))
}

// SyncFolder makes the names in a folder last. Windows and some file systems
// cannot, which is no error.
func SyncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	err = dir.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil
	}
	return errors.Join(err, dir.Close())
}
