// Package transfer moves photos, clips and transcripts from a field device to
// the gateway, in chunks with selective repeat. docs/media.md has the rules.
//
// Both sides are machines with no goroutine, clock or I/O of their own, so the
// simulator drives the same code as the field. A time is a duration on any
// monotonic clock, which may start again with the machine.
package transfer

import (
	"fmt"
	"hash/crc32"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// Limits of the wire format.
const (
	maxChunks      = 1 << 14 // so that an index takes at most two bytes
	maxItemBytes   = 1 << 20
	maxBitmapBytes = 32
)

// An Item is one photo, preview, clip or transcript of a report.
type Item struct {
	Report uint32
	Kind   fieldpb.MediaKind
	Data   []byte
}

// Ref returns the item's name.
func (i Item) Ref() Ref { return Ref{Report: i.Report, Check: crc32.ChecksumIEEE(i.Data)} }

// A Ref names an item among those of one device. It follows from the item's
// bytes, so a device that restarts arrives at the same name.
type Ref struct {
	Report uint32
	Check  uint32
}

// A Key names an item among those of all devices.
type Key struct {
	Device hal.NodeID
	Ref
}

// String is fit for a file's name or an address.
func (k Key) String() string {
	return fmt.Sprintf("%08x-%08x-%08x", uint32(k.Device), k.Report, k.Check)
}

// ParseKey is the reverse of Key.String.
func ParseKey(s string) (k Key, ok bool) {
	_, err := fmt.Sscanf(s, "%8x-%8x-%8x", (*uint32)(&k.Device), &k.Report, &k.Check)
	return k, err == nil && k.String() == s
}

// A shape is how an item is cut up. Its chunks differ by at most a byte.
type shape struct {
	kind        fieldpb.MediaKind
	size, count int
}

func shapeOf(c *fieldpb.Chunk) shape {
	return shape{kind: c.GetKind(), size: int(c.GetSize()), count: int(c.GetCount())}
}

func (s shape) valid() bool {
	known := s.kind >= fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT && s.kind <= fieldpb.MediaKind_MEDIA_KIND_CLIP
	return known && s.count >= 1 && s.count <= min(s.size, maxChunks) && s.size <= maxItemBytes
}

// span returns where a chunk lies in its item.
func (s shape) span(index int) (from, to int) {
	size, count := int64(s.size), int64(s.count)
	return int(int64(index) * size / count), int(int64(index+1) * size / count)
}

// wellFormed reports whether a chunk is a bare poll, or has just the bytes that its index calls for.
func wellFormed(c *fieldpb.Chunk) bool {
	s := shapeOf(c)
	if !s.valid() || c.GetIndex() >= c.GetCount() {
		return false
	}
	from, to := s.span(int(c.GetIndex()))
	return len(c.GetData()) == to-from || (len(c.GetData()) == 0 && c.GetPoll())
}
