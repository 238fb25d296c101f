package access

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

// The limits on a password.
const (
	MinPassword = 8   // characters
	MaxPassword = 256 // bytes
)

// A passwordHash is Argon2id's output, with what went into it.
type passwordHash struct {
	MemoryKiB uint32 `json:"memory_kib"`
	Passes    uint32 `json:"passes"`
	Salt      []byte `json:"salt"`
	Key       []byte `json:"key"`
}

const (
	saltBytes = 16
	keyBytes  = 32
)

// blankHash matches no password. Its cost, 19 MiB and two passes, is the least
// that OWASP advises, and leaves a Raspberry Pi room to dispatch.
func blankHash() passwordHash {
	return passwordHash{MemoryKiB: 19 << 10, Passes: 2, Salt: make([]byte, saltBytes)}
}

func hashPassword(password string) (passwordHash, error) {
	if utf8.RuneCountInString(password) < MinPassword || len(password) > MaxPassword {
		return passwordHash{}, fmt.Errorf("a password needs at least %d characters, and at most %d bytes", MinPassword, MaxPassword)
	}
	h := blankHash()
	rand.Read(h.Salt)
	var err error
	h.Key, err = h.derive(password)
	return h, err
}

func (h passwordHash) verify(password string) error {
	if len(password) > MaxPassword {
		return ErrWrongPassword
	}
	key, err := h.derive(password)
	if err == nil && subtle.ConstantTimeCompare(key, h.Key) != 1 {
		return ErrWrongPassword
	}
	return err
}

// check keeps a damaged file from asking for all of the machine's memory.
func (h passwordHash) check() error {
	if h.MemoryKiB > 256<<10 || h.Passes < 1 || h.Passes > 16 || len(h.Salt) != saltBytes || len(h.Key) != keyBytes {
		return errors.New("a password's hash is malformed")
	}
	return nil
}

// ErrBusy means that too many passwords are waiting to be checked.
var ErrBusy = errors.New("the gateway is checking too many passwords: try again in a moment")

// One password is hashed at a time, so that sign-ins take one core at most.
var (
	hashing = make(chan struct{}, 1)
	waiting = make(chan struct{}, 32)
)

func (h passwordHash) derive(password string) ([]byte, error) {
	select {
	case waiting <- struct{}{}:
		defer func() { <-waiting }()
	default:
		return nil, ErrBusy
	}
	hashing <- struct{}{}
	defer func() { <-hashing }()
	typed := norm.NFKC.String(password) // keyboards differ in how they send an accent
	return argon2.IDKey([]byte(typed), h.Salt, h.Passes, h.MemoryKiB, 1, keyBytes), nil
}
