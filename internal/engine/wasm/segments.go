package wasm

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

const (
	sectionData = 11
	opI32Const  = 0x41

	// maxGap is the most zeros that are written out to save a segment. wazero
	// spends more than this on keeping one.
	maxGap = 64
)

// A segment is bytes that an instance starts with at an address.
type segment struct {
	address uint64
	data    []byte
}

func (s segment) end() uint64 { return s.address + uint64(len(s.data)) }

// joinSegments rewrites a data section with fewer segments. Go's linker leaves out
// every run of zeros, which makes tens of thousands, and wazero keeps a record of
// each for the module and another for every instance.
//
// Memory starts as zeros, so the result is the same. A section is returned as it is
// unless its segments are plain and do not overlap. It must not be of a module with
// a data count section, whose code may name segments by number.
func joinSegments(section []byte) []byte {
	segments, arePlain := readSegments(section)
	if !arePlain {
		return section
	}
	slices.SortStableFunc(segments, func(a, b segment) int { return cmp.Compare(a.address, b.address) })
	var joined []segment
	for _, next := range segments {
		last := len(joined) - 1
		switch {
		case last < 0 || next.address > joined[last].end()+maxGap:
			joined = append(joined, segment{next.address, slices.Clone(next.data)})
		case next.address < joined[last].end():
			return section
		default:
			gap := make([]byte, next.address-joined[last].end())
			joined[last].data = append(append(joined[last].data, gap...), next.data...)
		}
	}
	out := binary.AppendUvarint(nil, uint64(len(joined)))
	for _, s := range joined {
		out = appendAddress(append(out, 0, opI32Const), s.address)
		out = appendSized(append(out, opEnd), s.data)
	}
	return out
}

func readSegments(section []byte) (segments []segment, arePlain bool) {
	r := &reader{rest: section}
	for range r.uint() {
		s, isPlain := readSegment(r)
		if !isPlain {
			return nil, false
		}
		segments = append(segments, s)
	}
	return segments, r.err == nil && len(r.rest) == 0
}

// readSegment takes only an active segment with a constant address below 2 GiB.
func readSegment(r *reader) (s segment, isPlain bool) {
	const active, signBit = 0, 0x40
	if r.byte() != active || r.byte() != opI32Const {
		return s, false
	}
	before := r.rest
	s.address = r.uint()
	if r.err != nil || before[len(before)-len(r.rest)-1]&signBit != 0 || s.address > math.MaxInt32 || r.byte() != opEnd {
		return s, false
	}
	s.data = r.take(r.uint())
	return s, r.err == nil
}

// appendAddress writes a signed LEB128 number that is not negative.
func appendAddress(out []byte, address uint64) []byte {
	for ; address >= 0x40; address >>= 7 {
		out = append(out, byte(address)|0x80)
	}
	return append(out, byte(address))
}
