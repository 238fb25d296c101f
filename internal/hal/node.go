package hal

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// A NodeID is a Meshtastic node number, written !aabbccdd.
type NodeID uint32

// Broadcast addresses everyone on a channel.
const Broadcast NodeID = 0xffffffff

// ParseNodeID reads the spellings that people paste: !aabbccdd, 0xAABBCCDD,
// decimal, and eight hex digits that cannot be mistaken for decimal.
func ParseNodeID(s string) (NodeID, error) {
	digits := strings.ToLower(strings.TrimSpace(s))
	base := 10
	if hex, ok := strings.CutPrefix(digits, "!"); ok {
		// Apps always show eight digits, so fewer means that one was lost.
		if len(hex) != 8 {
			return 0, fmt.Errorf("%q has %d digits after the \"!\", and a node id has 8", s, len(hex))
		}
		digits, base = hex, 16
	} else if hex, ok := strings.CutPrefix(digits, "0x"); ok {
		digits, base = hex, 16
	} else if len(digits) == 8 && strings.ContainsAny(digits, "abcdef") {
		base = 16
	} else if len(digits) > 1 && digits[0] == '0' {
		return 0, fmt.Errorf("%q could be hex or decimal: put \"!\" before hex, or drop the leading zero", s)
	}
	n, err := strconv.ParseUint(digits, base, 32)
	if err != nil {
		return 0, fmt.Errorf("%q is not a node id: write it like !aabbccdd, 0xaabbccdd or 2864434397", s)
	}
	if id := NodeID(n); id.IsNode() {
		return id, nil
	}
	return 0, fmt.Errorf("%q is a reserved address that no node has", s)
}

// VirtualNode makes an id for someone who has no radio, from a name.
func VirtualNode(name string) NodeID {
	sum := sha256.Sum256([]byte("virtual node " + name))
	return max(1, min(NodeID(binary.BigEndian.Uint32(sum[:])), Broadcast-1))
}

// IsNode reports whether a real node can have this id.
func (id NodeID) IsNode() bool { return id != 0 && id != Broadcast }

func (id NodeID) String() string {
	const hex = "0123456789abcdef"
	text := [9]byte{'!'}
	for i := range 8 {
		text[8-i] = hex[id>>(4*i)&0xf]
	}
	return string(text[:])
}

// MarshalText writes the id as !aabbccdd.
func (id NodeID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads what MarshalText writes, reserved addresses included.
func (id *NodeID) UnmarshalText(text []byte) error {
	hex, ok := strings.CutPrefix(string(text), "!")
	n, err := strconv.ParseUint(hex, 16, 32)
	if !ok || err != nil {
		return fmt.Errorf("%q is not a node id like !aabbccdd", text)
	}
	*id = NodeID(n)
	return nil
}

// A Key is a node's X25519 public key. The zero Key means none.
type Key [32]byte

// ParseKey reads a key in base64, as the Meshtastic apps and CLI show it.
func ParseKey(s string) (Key, error) {
	s = strings.TrimPrefix(strings.TrimSpace(s), "base64:")
	raw, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(s, "="))
	if err != nil {
		return Key{}, fmt.Errorf("the key is not base64: %w", err)
	}
	if len(raw) != len(Key{}) {
		return Key{}, fmt.Errorf("the key is %d bytes long, and a public key has 32 (44 characters of base64)", len(raw))
	}
	return Key(raw), nil
}

// IsZero reports whether there is no key.
func (k Key) IsZero() bool { return k == Key{} }

func (k Key) String() string { return base64.StdEncoding.EncodeToString(k[:]) }

// MarshalText writes the key in base64.
func (k Key) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads a key in base64.
func (k *Key) UnmarshalText(text []byte) (err error) {
	*k, err = ParseKey(string(text))
	return err
}
