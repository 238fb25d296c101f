package wasm

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// A tiny is a module assembled by hand. Its zero value is a sound plugin that
// answers every call with {}.
type tiny struct {
	abi        int32
	manifest   string
	answer     string // what call writes, unless that is replaced
	initialize []byte // instructions
	call       []byte
	helper     []byte // the body of fnHelper, which takes and returns an i32
	pages      byte
	imports    [][]byte          // after ours, which renumbers the functions
	rename     map[string]string // exports
}

const tinyManifest = `{"abi":1,"name":"tiny","version":"1","hooks":["chat"]}`

// The functions of a tiny, and the addresses of its data.
const (
	fnRead, fnWrite, fnLog, fnHTTP, fnHelper = 0, 1, 2, 3, 4
	atManifest, atAnswer                     = 0, 4096
)

var (
	forever     = []byte{opLoop, blockEmpty, 0x0c, 0, opEnd} // br 0
	unreachable = []byte{0x00}
	drop        = []byte{0x1a}
)

func join(parts ...[]byte) []byte { return slices.Concat(parts...) }
func invoke(fn byte) []byte       { return []byte{opCall, fn} }
func sized(s string) []byte       { return appendSized(nil, []byte(s)) }

func loopOver(body ...[]byte) []byte {
	return join(forever[:2], join(body...), forever[2:])
}

// i32 is i32.const, with a signed LEB128 number padded to five bytes.
func i32(n int32) []byte {
	return []byte{0x41, byte(n) | 0x80, byte(n>>7) | 0x80, byte(n>>14) | 0x80, byte(n>>21) | 0x80, byte(n>>28) & 0x7f}
}

func writes(address int32, text string) []byte {
	return join(i32(address), i32(int32(len(text))), invoke(fnWrite))
}

func section(id byte, entries ...[]byte) []byte {
	return appendSized([]byte{id}, join(binary.AppendUvarint(nil, uint64(len(entries))), join(entries...)))
}

func importOf(module, name string, typeIndex byte) []byte {
	return join(sized(module), sized(name), []byte{0, typeIndex})
}

func (m tiny) bytes() []byte {
	const i = 0x7f
	manifest, answer := cmp.Or(m.manifest, tinyManifest), cmp.Or(m.answer, "{}")
	if m.call == nil {
		m.call = join(writes(atAnswer, answer), i32(statusOK))
	}
	if m.helper == nil {
		m.helper = i32(0)
	}
	body := func(code ...[]byte) []byte { return appendSized(nil, join([]byte{0}, join(code...), []byte{opEnd})) }
	data := func(at int32, s string) []byte { return join([]byte{0}, i32(at), []byte{opEnd}, sized(s)) }
	export := func(name string, n int) []byte {
		return join(sized(cmp.Or(m.rename[name], name)), []byte{0, byte(fnHelper + len(m.imports) + n)})
	}
	imports := [][]byte{
		importOf("tocsin", "read", 0), importOf("tocsin", "write", 1),
		importOf("tocsin", "log", 1), importOf("tocsin", "http", 0),
	}
	return join(
		[]byte(header),
		section(1, []byte{0x60, 2, i, i, 1, i}, []byte{0x60, 2, i, i, 0}, []byte{0x60, 1, i, 1, i}, []byte{0x60, 0, 0}, []byte{0x60, 0, 1, i}, []byte{0x60, 1, i, 0}),
		section(2, append(imports, m.imports...)...),
		section(3, []byte{2}, []byte{3}, []byte{4}, []byte{4}, []byte{4}, []byte{4}),
		section(sectionTable, []byte{0x70, 0, 1}),
		section(5, []byte{0, cmp.Or(m.pages, 1)}),
		section(7, join(sized(exportMemory), []byte{2, 0}), export(exportInitialize, 1),
			export(exportABI, 2), export(exportManifest, 3), export(exportConfigure, 4), export(exportCall, 5)),
		section(sectionCode, body(m.helper), body(m.initialize), body(i32(cmp.Or(m.abi, 1))),
			body(writes(atManifest, manifest), i32(statusOK)), body(i32(statusOK)), body(m.call)),
		section(11, data(atManifest, manifest), data(atAnswer, answer)),
	)
}
