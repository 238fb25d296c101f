// The plugin of ../noop for Extism, written straight against its kernel. It moves
// eight bytes at a time, the most that the kernel offers, and reuses its buffer.
package main

import (
	"encoding/binary"
	"encoding/json"

	"github.com/tocsin-mesh/tocsin/sdk"
)

//go:wasmimport extism:host/env input_length
func inputLength() uint64

//go:wasmimport extism:host/env input_load_u64
func inputLoadWord(offset uint64) uint64

//go:wasmimport extism:host/env input_load_u8
func inputLoadByte(offset uint64) uint32

//go:wasmimport extism:host/env alloc
func alloc(size uint64) uint64

//go:wasmimport extism:host/env store_u64
func storeWord(offset, value uint64)

//go:wasmimport extism:host/env store_u8
func storeByte(offset uint64, value uint32)

//go:wasmimport extism:host/env output_set
func outputSet(offset, size uint64)

var inbox []byte

func read() []byte {
	size := inputLength()
	inbox = inbox[:0]
	var at uint64
	for ; at+8 <= size; at += 8 {
		inbox = binary.LittleEndian.AppendUint64(inbox, inputLoadWord(at))
	}
	for ; at < size; at++ {
		inbox = append(inbox, byte(inputLoadByte(at)))
	}
	return inbox
}

func write(output []byte) {
	size := uint64(len(output))
	base := alloc(size)
	var at uint64
	for ; at+8 <= size; at += 8 {
		storeWord(base+at, binary.LittleEndian.Uint64(output[at:]))
	}
	for ; at < size; at++ {
		storeByte(base+at, uint32(output[at]))
	}
	outputSet(base, size)
}

//go:wasmexport noop
func noop() uint32 {
	var r sdk.Request
	if err := json.Unmarshal(read(), &r); err != nil {
		return 1
	}
	var response sdk.Response
	if r.Text == "echo" {
		response.Reply = r.From.Name
	}
	output, err := json.Marshal(response)
	if err != nil {
		return 1
	}
	write(output)
	return 0
}

func main() {}
