package audit

import (
	"bytes"
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// The types of line that the gateway signs.
const (
	// TypeCheckpoint is stored. A log can be checked from one without the lines before it.
	TypeCheckpoint = "checkpoint"
	// TypeExportEnd closes an export, and is in no store.
	TypeExportEnd = "export_end"
)

const (
	signingLabel  = "tocsin audit v1\n"
	signatureOpen = `,"signature":"`
)

// A Checkpoint vouches for the chain before it. It has no key or signature if
// the gateway's key could not be read.
type Checkpoint struct {
	First     uint64  `json:"first,omitempty"` // of an export, the line that it begins with
	Previous  Hash    `json:"previous"`
	Key       hal.Key `json:"key,omitzero"`
	Signature []byte  `json:"signature,omitempty"` // of the label and the line's bytes up to here
}

// A stamp is what every line carries.
type stamp struct {
	Head
	Time     time.Time `json:"ts"`
	Revision string    `json:"revision"`
}

// HeadAt returns the head of the chain that a line claims to end.
func HeadAt(line []byte) (Head, error) {
	var head Head
	err := json.Unmarshal(line, &head)
	return head, err
}

// Checkpoint makes the next line of the chain a checkpoint. key may be nil.
func (h *Head) Checkpoint(at time.Time, revision string, key ed25519.PrivateKey) []byte {
	return h.sign(Entry{Type: TypeCheckpoint, Time: at, Revision: revision}, 0, key)
}

// EndExport makes the line that closes an export, from the number of its first
// line and the text of its last. key may be nil.
func EndExport(first uint64, last []byte, key ed25519.PrivateKey) ([]byte, error) {
	var s stamp
	if err := json.Unmarshal(last, &s); err != nil {
		return nil, fmt.Errorf("the log's last line cannot be read: %w", err)
	}
	return s.sign(Entry{Type: TypeExportEnd, Time: s.Time, Revision: s.Revision}, first, key), nil
}

func (h *Head) sign(e Entry, first uint64, key ed25519.PrivateKey) []byte {
	checkpoint := Checkpoint{First: first, Previous: h.Hash}
	if key != nil {
		checkpoint.Key = hal.Key(key[ed25519.SeedSize:])
	}
	e.Fields = checkpoint
	body, _ := h.body(e) // a Checkpoint always encodes
	if key != nil {
		signature := ed25519.Sign(key, slices.Concat([]byte(signingLabel), body))
		body = append(base64.StdEncoding.AppendEncode(append(body, signatureOpen...), signature), '"')
	}
	h.advance(body)
	return h.seal(body)
}

// readCheckpoint checks a signed line against the key that it names itself.
func readCheckpoint(line []byte) (c Checkpoint, ok bool) {
	if json.Unmarshal(line, &c) != nil {
		return c, false
	}
	if c.Key.IsZero() {
		return c, c.Signature == nil
	}
	// What follows the signature is not signed, so nothing but the hash may.
	rest := len(signatureOpen) + base64.StdEncoding.EncodedLen(ed25519.SignatureSize) + len(`"`) + sealLength
	signed, _, _ := bytes.Cut(line, []byte(signatureOpen))
	return c, len(signed) == len(line)-rest && ed25519.Verify(c.Key[:], slices.Concat([]byte(signingLabel), signed), c.Signature)
}

// Rechain moves a line that was never saved to the end of this chain.
func (h *Head) Rechain(line []byte) []byte {
	before, rest, _ := bytes.Cut(line[:len(line)-sealLength], []byte(`"seq":`))
	body := fmt.Appendf(nil, `%s"seq":%d%s`, before, h.Seq+1, rest[bytes.IndexByte(rest, ','):])
	h.advance(body)
	return h.seal(body)
}
