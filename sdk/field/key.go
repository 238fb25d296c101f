package field

import (
	"crypto/ecdh"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strings"
)

// A PrivateKey is a device's X25519 key. It never leaves the device.
type PrivateKey [32]byte

// A PublicKey is what a device is enrolled by.
type PublicKey [32]byte

// A GatewayKey is what a device knows its gateway by: the Ed25519 public key
// that signs broadcasts, then the X25519 public key for all else.
type GatewayKey [64]byte

var errWeakKey = errors.New("the key is not one that a device or gateway can have made; copy it again")

// GenerateKey makes a device's key.
func GenerateKey(random io.Reader) (key PrivateKey, err error) {
	_, err = io.ReadFull(random, key[:])
	return key, err
}

// Public returns the key to enrol.
func (k PrivateKey) Public() PublicKey { return PublicKey(k.x25519().PublicKey().Bytes()) }

func (k PrivateKey) x25519() *ecdh.PrivateKey {
	key, err := ecdh.X25519().NewPrivateKey(k[:])
	if err != nil {
		panic(err) // any 32 bytes are a key
	}
	return key
}

// agree returns the secret that this key shares with a peer's.
func (k PrivateKey) agree(peer PublicKey) ([]byte, error) {
	public, err := ecdh.X25519().NewPublicKey(peer[:])
	if err != nil {
		return nil, errWeakKey
	}
	shared, err := k.x25519().ECDH(public)
	if err != nil {
		return nil, errWeakKey
	}
	return shared, nil
}

// Check refuses the few keys, such as all zeros, whose shared secret anyone could work out.
func (k PublicKey) Check() error {
	_, err := PrivateKey{}.agree(k)
	return err
}

// ParsePublicKey reads a device's public key in base64.
func ParsePublicKey(text string) (key PublicKey, err error) {
	if err := decodeKey(key[:], text, "a device's public key"); err != nil {
		return key, err
	}
	return key, key.Check()
}

// ParseGatewayKey reads a gateway's public key in base64.
func ParseGatewayKey(text string) (key GatewayKey, err error) {
	if err := decodeKey(key[:], text, "a gateway's key"); err != nil {
		return key, err
	}
	return key, key.agreeing().Check()
}

func (k GatewayKey) signing() []byte     { return k[:32] }
func (k GatewayKey) agreeing() PublicKey { return PublicKey(k[32:]) }

func decodeKey(key []byte, text, what string) error {
	raw, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.TrimSpace(text), "="))
	if err != nil {
		return fmt.Errorf("the key is not base64: %w", err)
	}
	if len(raw) != len(key) {
		return fmt.Errorf("the key is %d bytes long, and %s has %d (%d characters of base64)",
			len(raw), what, len(key), base64.StdEncoding.EncodedLen(len(key)))
	}
	copy(key, raw)
	return nil
}

func (k PublicKey) String() string  { return base64.StdEncoding.EncodeToString(k[:]) }
func (k GatewayKey) String() string { return base64.StdEncoding.EncodeToString(k[:]) }

// String hides the key, so that printing it by mistake does no harm.
func (PrivateKey) String() string { return "(private key)" }

// MarshalText writes the key in base64.
func (k PrivateKey) MarshalText() ([]byte, error) {
	return base64.StdEncoding.AppendEncode(nil, k[:]), nil
}

// MarshalText writes the key in base64.
func (k PublicKey) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// MarshalText writes the key in base64.
func (k GatewayKey) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (k *PrivateKey) UnmarshalText(text []byte) error {
	return decodeKey(k[:], string(text), "a device's private key")
}

// UnmarshalText reads what MarshalText writes.
func (k *PublicKey) UnmarshalText(text []byte) error {
	return decodeKey(k[:], string(text), "a device's public key")
}

// UnmarshalText reads what MarshalText writes.
func (k *GatewayKey) UnmarshalText(text []byte) error {
	return decodeKey(k[:], string(text), "a gateway's key")
}
