package field

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
)

const tagSize = 12

// These keep each use of a key apart from every other.
const (
	labelPair      = "tocsin field 1 pair"
	labelUp        = "tocsin field 1 up"
	labelDown      = "tocsin field 1 down"
	labelAgreeing  = "tocsin field 1 gateway"
	labelBroadcast = "tocsin field 1 broadcast"
)

// A pair is the secret of one device and its gateway, from which their keys come.
type pair []byte

func newPair(shared []byte, device PublicKey, gateway GatewayKey) (pair, error) {
	return hkdf.Extract(sha256.New, slices.Concat(shared, device[:], gateway[:]), []byte(labelPair))
}

// key is that of one direction, epoch and salt. Within those, no sequence repeats.
func (p pair) key(direction string, epoch, salt uint32) ([]byte, error) {
	info := binary.BigEndian.AppendUint32([]byte(direction), epoch)
	info = binary.BigEndian.AppendUint32(info, salt)
	return hkdf.Expand(sha256.New, p, string(info), 32)
}

func (p pair) cipher(direction string, epoch, salt uint32) (cipher.AEAD, error) {
	key, err := p.key(direction, epoch, salt)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithTagSize(block, tagSize)
	return roomy{aead}, err
}

// roomy gives AES-GCM a spare block after the tag. Go's assembly for amd64 and
// arm64 takes every tag for 16 bytes, and so reads and writes up to 3 bytes past
// a shorter one, in memory that belongs to something else (go.dev/issue/80288).
type roomy struct{ cipher.AEAD }

func (r roomy) Seal(dst, nonce, plaintext, head []byte) []byte {
	room := make([]byte, 0, len(plaintext)+tagSize+aes.BlockSize)
	return append(dst, r.AEAD.Seal(room, nonce, plaintext, head)...)
}

func (r roomy) Open(dst, nonce, sealed, head []byte) ([]byte, error) {
	room := make([]byte, 0, len(sealed)+aes.BlockSize)
	return r.AEAD.Open(dst, nonce, append(room, sealed...), head)
}

func nonce(sequence uint32) []byte {
	return binary.BigEndian.AppendUint32(make([]byte, 8, 12), sequence)
}

func (p pair) seal(direction string, stamp Stamp, salt uint32, m Message) ([]byte, error) {
	aead, err := p.cipher(direction, stamp.Epoch, salt)
	if err != nil {
		return nil, err
	}
	start, err := head(m, stamp, salt, sealedField, tagSize)
	if err != nil {
		return nil, err
	}
	return append(start, aead.Seal(nil, nonce(stamp.Sequence), m.Payload, start)...), nil
}

func (p pair) open(direction string, e Envelope) (Message, error) {
	aead, err := p.cipher(direction, e.Stamp.Epoch, e.wire.GetSalt())
	if err != nil {
		return Message{}, err
	}
	payload, err := aead.Open(nil, nonce(e.Stamp.Sequence), e.body, e.head)
	if err != nil {
		return Message{}, ErrForged
	}
	return e.message(payload), nil
}

// drawSalt makes this run's keys differ from those of any earlier run, even if
// the saved epoch was lost or has been put back.
func drawSalt(random io.Reader) (uint32, error) {
	var salt [4]byte
	if _, err := io.ReadFull(random, salt[:]); err != nil {
		return 0, fmt.Errorf("drawing a salt: %w", err)
	}
	return binary.BigEndian.Uint32(salt[:]), nil
}
