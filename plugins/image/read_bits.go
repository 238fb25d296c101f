package main

import (
	"bytes"
	"encoding/binary"
)

// overrunBytes is more than one block can take. With that much room after the
// data, its end need be looked for only between blocks.
const overrunBytes = 512

// A bitReader reads the data between two markers. It has no branches, which cost
// more than anything else in the sandbox.
type bitReader struct {
	buffer  []byte
	at, end uint // in bits
	invalid bool // a code was in no table
}

// load takes the data up to the next marker, without the zero that follows each
// 0xff in it, and returns the rest.
func (b *bitReader) load(data []byte) (rest []byte) {
	length := 0
	for {
		run := bytes.IndexByte(data, 0xff)
		if run < 0 || run == len(data)-1 {
			length += copy(b.buffer[length:], data)
			break
		}
		if data[run+1] != 0 {
			length += copy(b.buffer[length:], data[:run])
			rest = data[run:]
			break
		}
		length += copy(b.buffer[length:], data[:run+1])
		data = data[run+2:]
	}
	b.at, b.end = 0, uint(length)*8
	return rest
}

func (b *bitReader) ok() bool { return b.at <= b.end && !b.invalid }

// peek has the next 25 bits or more at its top.
func (b *bitReader) peek() uint32 { return binary.BigEndian.Uint32(b.buffer[b.at/8:]) << (b.at % 8) }

// take reads a number of up to 16 bits.
func (b *bitReader) take(count uint) int {
	value := b.peek() >> 16 >> (16 - count)
	b.at += count
	return int(value)
}

// signed reads a number whose lower half stands for the negative ones.
func (b *bitReader) signed(count uint) int16 {
	value := b.take(count)
	negative := (value - 1<<count>>1) >> 31
	return int16(value - negative&(1<<count-1))
}

// A lookup has, for any 16 bits, the length of the code that starts them and its
// symbol. The length is 0 if none does.
type lookup [1 << maxCodeBits]struct{ length, symbol uint8 }

func (h huffman) lookup() *lookup {
	table := new(lookup)
	for symbol, c := range h.all() {
		spare := maxCodeBits - c.length
		for i := range 1 << spare {
			entry := &table[int(c.bits)<<spare+i]
			entry.length, entry.symbol = c.length, symbol
		}
	}
	return table
}

// symbol reads a code, which stands for a run of zeros and the size in bits of
// the level after them.
func (b *bitReader) symbol(table *lookup) (run int, size uint) {
	entry := table[b.peek()>>16]
	b.at += uint(entry.length)
	if entry.length == 0 {
		b.invalid = true
	}
	return int(entry.symbol >> 4), uint(entry.symbol & 15)
}
