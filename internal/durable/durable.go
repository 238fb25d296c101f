// Package durable writes files so that a power cut leaves the old one or the new.
package durable

import (
	"errors"
	"os"
	"path/filepath"
)

// Ending is that of a file that is still being written.
const Ending = ".tmp"

// WriteFile replaces a file with one that only its owner can read.
func WriteFile(path string, data []byte) error {
	file, err := os.OpenFile(path+Ending, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return SyncFolder(filepath.Dir(path))
}

// SyncFolder makes the names in a folder last, where the system can.
func SyncFolder(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	_ = dir.Sync() // Windows and some file systems cannot
	return dir.Close()
}
