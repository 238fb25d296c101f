// Package identity keeps the gateway's own key: the Ed25519 key that field
// devices, and whoever checks what the gateway signs, know it by. Each use must
// put a label of its own before what it signs, or derive a key of its own from the seed.
package identity

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tocsin-mesh/tocsin/internal/durable"
)

const (
	pemType      = "PRIVATE KEY"
	maxFileBytes = 4096
)

// Load reads the key in a file. If there is no file it makes one, which only
// its owner can read. A damaged file is never replaced.
func Load(path string) (ed25519.PrivateKey, error) {
	key, err := read(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return key, err
	}
	if err := create(path); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("making the gateway's key: %w", err)
	}
	return read(path)
}

func read(path string) (ed25519.PrivateKey, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxFileBytes))
	if err != nil {
		return nil, err
	}
	key, ok := parse(text)
	if !ok {
		return nil, fmt.Errorf("%s does not hold an Ed25519 key: restore it from a backup, or delete it and give every field device the new key", path)
	}
	return key, nil
}

func parse(text []byte) (ed25519.PrivateKey, bool) {
	block, _ := pem.Decode(text)
	if block == nil || block.Type != pemType {
		return nil, false
	}
	parsed, err := x509.ParsePKCS8PrivateKey(block.Bytes)
	key, ok := parsed.(ed25519.PrivateKey)
	return key, ok && err == nil
}

// create puts a whole file in place or none, and loses to any that is made meanwhile.
func create(path string) error {
	_, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	der, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return durable.Create(path, func(w io.Writer) error { return pem.Encode(w, &pem.Block{Type: pemType, Bytes: der}) })
}
