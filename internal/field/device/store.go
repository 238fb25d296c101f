package device

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"io/fs"
	"maps"
	"slices"

	"github.com/tocsin-mesh/tocsin/sdk/field"
)

// A Store keeps a device's records through a power cut. It sees only ciphertext.
type Store interface {
	// Load returns fs.ErrNotExist for a name that is not there.
	Load(name string) ([]byte, error)
	// Save leaves either the old record or the new one, whenever the power fails.
	Save(name string, data []byte) error
	Delete(name string) error
	Names() ([]string, error)
}

// Memory is the simulator's Store. Opening a device on it again is a restart.
type Memory map[string][]byte

// NewMemory returns an empty store.
func NewMemory() Memory { return Memory{} }

// Load implements Store.
func (m Memory) Load(name string) ([]byte, error) {
	data, ok := m[name]
	if !ok {
		return nil, fs.ErrNotExist
	}
	return data, nil
}

// Save implements Store.
func (m Memory) Save(name string, data []byte) error {
	m[name] = data
	return nil
}

// Delete implements Store.
func (m Memory) Delete(name string) error {
	delete(m, name)
	return nil
}

// Names implements Store.
func (m Memory) Names() ([]string, error) { return slices.Sorted(maps.Keys(m)), nil }

var errDamaged = errors.New("it is damaged, or was saved under another key")

// A vault encrypts a store with AES-256-GCM, binding each record to its name.
type vault struct {
	store Store
	aead  cipher.AEAD
}

func newVault(store Store, key field.PrivateKey) (vault, error) {
	secret, err := hkdf.Key(sha256.New, key[:], nil, "tocsin field 1 outbox", 32)
	if err != nil {
		return vault{}, err
	}
	block, err := aes.NewCipher(secret)
	if err != nil {
		return vault{}, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return vault{store, aead}, err
}

func (v vault) save(name string, data []byte) error {
	return v.store.Save(name, v.aead.Seal(nil, nil, data, []byte(name)))
}

func (v vault) load(name string) ([]byte, error) {
	sealed, err := v.store.Load(name)
	if err != nil {
		return nil, err
	}
	data, err := v.aead.Open(nil, nil, sealed, []byte(name))
	if err != nil {
		return nil, errDamaged
	}
	return data, nil
}
