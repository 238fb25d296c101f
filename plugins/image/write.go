package main

import (
	"encoding/binary"
	"image"
)

// The Huffman tables of a JPEG that is written. Each AC table follows its DC table.
const (
	lumaDC = iota
	lumaAC
	chromaDC
	chromaAC
	tableCount
)

// A token is one code of a scan, and the bits of a level that follow it.
type token struct {
	table, symbol uint8
	level         int16
}

// A codebook is the tables that suit one scan.
type codebook struct {
	tables [tableCount]huffman
	codes  [tableCount][256]code
}

func codebookFor(tokens []token) *codebook {
	var counts [tableCount][256]int
	for _, t := range tokens {
		counts[t.table][t.symbol]++
	}
	book := new(codebook)
	for i := range book.tables {
		book.tables[i] = bestHuffman(counts[i])
		for symbol, c := range book.tables[i].all() {
			book.codes[i][symbol] = c
		}
	}
	return book
}

// writeJPEG makes a baseline file, which anything can show, with its chroma at half size.
func writeJPEG(size image.Point, steps *[blockSize]byte, tokens []token) []byte {
	book := codebookFor(tokens)
	frame := []byte{8, byte(size.Y >> 8), byte(size.Y), byte(size.X >> 8), byte(size.X), 3, 1, 0x22, 0, 2, 0x11, 0, 3, 0x11, 0}
	var tables []byte
	for i, table := range book.tables {
		class, id := byte(i%2), byte(i/2)
		tables = append(tables, class<<4|id)
		tables = append(tables, table.counts[:]...)
		tables = append(tables, table.symbols...)
	}
	out := []byte{0xff, markerStart}
	out = appendSegment(out, markerJFIF, []byte("JFIF\x00\x01\x01\x00\x00\x01\x00\x01\x00\x00")) // square pixels
	out = appendSegment(out, markerSteps, append([]byte{0}, steps[:]...))
	out = appendSegment(out, markerBaseline, frame)
	out = appendSegment(out, markerHuffman, tables)
	out = appendSegment(out, markerScan, []byte{3, 1, 0x00, 2, 0x11, 3, 0x11, 0, blockSize - 1, 0})
	return append(appendTokens(out, book, tokens), 0xff, markerEnd)
}

func appendSegment(out []byte, marker byte, content []byte) []byte {
	out = binary.BigEndian.AppendUint16(append(out, 0xff, marker), uint16(len(content)+2))
	return append(out, content...)
}

func appendTokens(out []byte, book *codebook, tokens []token) []byte {
	w := bitWriter{out: out}
	for _, t := range tokens {
		c := book.codes[t.table][t.symbol]
		w.put(c.bits, c.length)
		w.put(uint16(t.level+t.level>>15), t.symbol&15) // a negative level is written one lower
	}
	w.put(0xff, 7) // fills the last byte
	return w.out
}

type bitWriter struct {
	out     []byte
	pending uint32
	count   uint8 // of the bits that are pending
}

// put writes the low count bits of a value.
func (w *bitWriter) put(value uint16, count uint8) {
	w.pending = w.pending<<count | uint32(value)&(1<<count-1)
	for w.count += count; w.count >= 8; w.count -= 8 {
		next := byte(w.pending >> (w.count - 8))
		if w.out = append(w.out, next); next == 0xff {
			w.out = append(w.out, 0) // lest it be taken for a marker
		}
	}
}
