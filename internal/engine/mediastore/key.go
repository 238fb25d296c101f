package mediastore

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/tocsin-mesh/tocsin/internal/durable"
)

const keyBytes = 32 // AES-256

func (s *Store) readKey() error {
	if s.aead != nil {
		return nil
	}
	key, err := os.ReadFile(s.keyFile)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the media key %s is missing: put it back, or move %s away to start afresh", s.keyFile, s.dir)
	}
	if err != nil {
		return err
	}
	if len(key) != keyBytes {
		return fmt.Errorf("the media key %s has %d bytes, not %d: restore it from a backup", s.keyFile, len(key), keyBytes)
	}
	block, err := aes.NewCipher(key)
	if err == nil {
		s.aead, err = cipher.NewGCMWithRandomNonce(block)
	}
	return err
}

// readyToWrite makes the folder, and a key unless there are items that need the old one.
func (s *Store) readyToWrite() error {
	if s.aead == nil {
		s.items = nil // the folder may have been moved away, as readKey advises
	}
	if err := errors.Join(os.MkdirAll(s.dir, 0o700), s.list()); err != nil {
		return err
	}
	if _, err := os.Stat(s.keyFile); s.aead == nil && errors.Is(err, fs.ErrNotExist) && len(s.items) == 0 {
		key := make([]byte, keyBytes)
		rand.Read(key)
		if err := durable.WriteFile(s.keyFile, key); err != nil {
			return fmt.Errorf("making the media key: %w", err)
		}
	}
	return s.readKey()
}
