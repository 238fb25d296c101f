package wasm

import (
	"encoding/binary"
	"math"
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
// Memory starts as zeros, so the result is the same. Any section that is not plain
// segments in order of address is returned as it is. So must one be whose module
// has a data count section, since its code may name segments by number.
func joinSegments(section []byte) []byte {
	r := &reader{rest: section}
	var joined []segment
	for count := r.uint(); count > 0; count-- {
		next, isPlain := readSegment(r)
		last := len(joined) - 1
		switch {
		case !isPlain || (last >= 0 && next.address < joined[last].end()):
			return section
		case last >= 0 && next.address-joined[last].end() <= maxGap:
			gap := make([]byte, next.address-joined[last].end())
			joined[last].data = append(append(joined[last].data, gap...), next.data...)
		default:
			joined = append(joined, segment{next.address, append([]byte(nil), next.data...)})
		}
	}
	if r.err != nil || len(r.rest) > 0 {
		return section
	}
	out := binary.AppendUvarint(nil, uint64(len(joined)))
	for _, s := range joined {
		out = appendAddress(append(out, 0, opI32Const), s.address)
		out = appendSized(append(out, opEnd), s.data)
	}
	return out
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
