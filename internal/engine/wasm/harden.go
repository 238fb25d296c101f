package wasm

import (
	"bytes"
	"encoding/binary"
	"fmt"
)

const (
	maxTableEntries = 1 << 20 // in all of a module's tables; each costs the host 8 bytes
	maxLocals       = 50_000  // in one function, as in browsers
)

// Sections and opcodes of the binary format.
const (
	sectionCustom    = 0
	sectionTable     = 4
	sectionStart     = 8
	sectionCode      = 10
	sectionDataCount = 12

	opBlock        = 0x02
	opLoop         = 0x03
	opEnd          = 0x0b
	opCall         = 0x10
	opCallIndirect = 0x11
	opLocalGet     = 0x20
	opGlobalSet    = 0x24
	blockEmpty     = 0x40
)

// harden rewrites a module to close two gaps in wazero's limits, without
// changing what it computes:
//
//   - wazero looks for a deadline only at the head of a loop. Recursion that
//     branches, like a naive Fibonacci, can run for years with no loop, and Go's
//     garbage collector would wait for it with the whole gateway stopped.
//   - Tables live on the host's heap, and may grow to 32 GiB.
//
// It drops custom sections, which are of no use here, and joins data segments. The
// header must be checked.
func harden(module []byte) ([]byte, error) {
	out := append(make([]byte, 0, len(module)+len(module)/16), header...)
	r := reader{rest: module[len(header):]}
	namesSegments := false
	for len(r.rest) > 0 {
		id := r.byte()
		content := r.take(r.uint())
		if id == sectionCustom {
			continue
		}
		content, err := hardenSection(id, content)
		if err != nil {
			return nil, err
		}
		namesSegments = namesSegments || id == sectionDataCount
		if id == sectionData && !namesSegments {
			content = joinSegments(content)
		}
		out = appendSized(append(out, id), content)
	}
	return out, r.err
}

func hardenSection(id byte, content []byte) ([]byte, error) {
	if id == sectionStart || id == sectionDataCount {
		return content, nil
	}
	r := &reader{rest: content}
	count := r.uint()
	if count > uint64(len(r.rest)) { // wazero would allocate for them before it looked
		return nil, errCutShort
	}
	if id != sectionTable && id != sectionCode {
		return content, r.err
	}
	out := binary.AppendUvarint(make([]byte, 0, len(content)+len(content)/64), count)
	for range count {
		if id == sectionTable {
			out = boundTable(out, r, maxTableEntries/count)
		} else {
			out = appendSized(out, interruptible(r))
		}
	}
	return append(out, r.rest...), r.err
}

// boundTable copies a table's type from r to out, with a maximum of at most limit.
func boundTable(out []byte, r *reader, limit uint64) []byte {
	const hasMaximum = 1
	element, flags := r.byte(), r.byte()
	least, most := r.uint(), limit
	if flags == hasMaximum {
		most = min(r.uint(), limit)
	}
	if flags > hasMaximum || least > limit {
		r.fail(fmt.Errorf("the module's tables are too large; the limit is %d entries, shared equally", maxTableEntries))
	}
	out = append(out, element, hasMaximum)
	return binary.AppendUvarint(binary.AppendUvarint(out, least), most)
}

// interruptible reads a function and, if it may call another before it meets a
// loop, puts an empty loop at its head.
func interruptible(r *reader) []byte {
	body := r.take(r.uint())
	f := reader{rest: body}
	var locals uint64
	for groups := f.uint(); groups > 0 && f.err == nil; groups-- {
		locals += f.uint()
		f.byte() // their type
		if locals > maxLocals {
			f.fail(fmt.Errorf("a function of the module has over %d locals; build it with optimisation", maxLocals))
		}
	}
	r.fail(f.err)
	instructions := f.rest
	if !mayCall(instructions) || opensWithLoop(instructions) {
		return body
	}
	declarations := body[:len(body)-len(instructions)]
	return bytes.Join([][]byte{declarations, {opLoop, blockEmpty, opEnd}, instructions}, nil)
}

// mayCall errs towards true: it takes an operand for an opcode.
func mayCall(instructions []byte) bool {
	return bytes.IndexByte(instructions, opCall) >= 0 || bytes.IndexByte(instructions, opCallIndirect) >= 0
}

// opensWithLoop errs towards false. It knows the opening of most of Go's
// functions, which spares them a second check.
func opensWithLoop(instructions []byte) bool {
	r := reader{rest: instructions}
	for {
		switch op := r.byte(); {
		case op == opLoop:
			return true
		case op == opBlock, opLocalGet <= op && op <= opGlobalSet:
			r.uint() // its one operand
		default:
			return false
		}
	}
}
