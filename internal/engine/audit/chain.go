// Package audit is the format of the log: JSON lines, each chained to the one
// before by a hash. Inputs and the records that they led to share one chain, so
// an export is both the evidence and what a replay needs. It does not store them.
package audit

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// The types of line that are not records of dispatch.
const (
	TypeInput = "input" // an event.Input
	TypeGap   = "gap"   // a Gap
)

// A Gap stands for lines that were lost while the disk could not be written.
type Gap struct {
	Lost int `json:"lost_lines"`
}

// A Head is the end of a chain. The zero Head is an empty log's.
type Head struct {
	Seq  uint64 `json:"seq"`
	Hash Hash   `json:"hash"`
}

// A Hash covers a line and all the lines before it.
type Hash [sha256.Size]byte

// MarshalText writes the hash in hex.
func (h Hash) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h[:]), nil }

// UnmarshalText reads a hash in hex.
func (h *Hash) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(h)) {
		return fmt.Errorf("%q is not a SHA-256 hash", text)
	}
	_, err := hex.Decode(h[:], text)
	return err
}

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// An Entry is a line that is yet to be chained.
type Entry struct {
	Type     string
	Time     time.Time // written in its own zone
	Revision string
	Fields   any // a struct, whose JSON members join the line
}

// Describe gives the entries for an input and the records that it led to.
func Describe(in event.Input, records []event.Record, zone *time.Location, revision string, add func(Entry)) {
	entry := Entry{Type: TypeInput, Time: in.Time.In(zone), Revision: revision, Fields: in}
	add(entry)
	for _, record := range records {
		entry.Type, entry.Fields = event.TypeOf(record), record
		add(entry)
	}
}

// HasType reports whether a line, as Append made it, is of a type.
func HasType(line []byte, lineType string) bool {
	return bytes.HasPrefix(line, []byte(`{"type":"`+lineType+`"`))
}

const (
	timeLayout = "2006-01-02T15:04:05.000Z07:00"
	hashOpen   = `,"hash":"`
	hashClose  = `"}`
	sealLength = len(hashOpen) + 2*sha256.Size + len(hashClose)
)

// Append makes the next line of the chain, without a line end, and moves the
// head to it.
func (h *Head) Append(e Entry) ([]byte, error) {
	body, err := h.body(e)
	if err != nil {
		return nil, err
	}
	h.advance(body)
	return h.seal(body), nil
}

func (h *Head) body(e Entry) ([]byte, error) {
	fields, err := json.Marshal(e.Fields)
	if err != nil {
		return nil, fmt.Errorf("encoding a %s line: %w", e.Type, err)
	}
	line := make([]byte, 0, len(fields)+128+sealLength)
	line = strconv.AppendQuote(append(line, `{"type":`...), e.Type)
	line = e.Time.AppendFormat(append(line, `,"ts":"`...), timeLayout)
	line = strconv.AppendUint(append(line, `","seq":`...), h.Seq+1, 10)
	line = strconv.AppendQuote(append(line, `,"revision":`...), e.Revision)
	if members := fields[1 : len(fields)-1]; len(members) > 0 {
		line = append(append(line, ','), members...)
	}
	return line, nil
}

// advance hashes the body by itself first, so that a chain can be checked from
// the digest of a line whose text is gone.
func (h *Head) advance(body []byte) {
	digest := sha256.Sum256(body)
	var link [2 * sha256.Size]byte
	copy(link[:], h.Hash[:])
	copy(link[sha256.Size:], digest[:])
	h.Seq, h.Hash = h.Seq+1, sha256.Sum256(link[:])
}

func (h *Head) seal(body []byte) []byte {
	return append(hex.AppendEncode(append(body, hashOpen...), h.Hash[:]), hashClose...)
}
