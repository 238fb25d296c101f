package main

import (
	"iter"
	"slices"
)

const maxCodeBits = 16

// A huffman is a table of codes in the form that a JPEG stores.
type huffman struct {
	counts  [maxCodeBits]byte // of the codes of each length, from 1
	symbols []byte            // from the shortest code to the longest
}

type code struct {
	bits   uint16
	length uint8
}

// parseHuffman refuses a table that has more codes than their lengths allow.
func parseHuffman(data []byte) (h huffman, rest []byte, ok bool) {
	rest = data[copy(h.counts[:], data):]
	symbols, room := 0, 1<<maxCodeBits
	for i, count := range h.counts {
		symbols += int(count)
		room -= int(count) << (maxCodeBits - 1 - i)
	}
	if len(data) < maxCodeBits || symbols > len(rest) || room < 0 {
		return huffman{}, nil, false
	}
	h.symbols = rest[:symbols]
	return h, rest[symbols:], true
}

// all yields each symbol with its code.
func (h huffman) all() iter.Seq2[byte, code] {
	return func(yield func(byte, code) bool) {
		symbols, next := h.symbols, uint16(0)
		for i, count := range h.counts {
			for _, symbol := range symbols[:count] {
				if !yield(symbol, code{next, uint8(i + 1)}) {
					return
				}
				next++
			}
			symbols, next = symbols[count:], next<<1
		}
	}
}

// bestHuffman makes the table that writes symbols of these counts in the fewest bits.
func bestHuffman(counts [256]int) (h huffman) {
	lengths := codeLengths(counts)
	for slices.Max(lengths[:]) > maxCodeBits {
		for symbol, count := range counts {
			counts[symbol] = ceilDiv(count, 2) // evener counts make a shallower tree
		}
		lengths = codeLengths(counts)
	}
	for i := range h.counts {
		for symbol, length := range lengths {
			if length == i+1 {
				h.counts[i]++
				h.symbols = append(h.symbols, byte(symbol))
			}
		}
	}
	return h
}

func codeLengths(counts [256]int) (lengths [256]int) {
	type tree struct {
		count   int
		symbols []int
	}
	forest := []tree{{}} // the empty one takes the code of all ones, which JPEG forbids
	for symbol, count := range counts {
		if count > 0 {
			forest = append(forest, tree{count, []int{symbol}})
		}
	}
	rarer := func(a, b tree) int { return a.count - b.count }
	slices.SortStableFunc(forest, rarer)
	for len(forest) > 1 {
		joined := tree{forest[0].count + forest[1].count, slices.Concat(forest[0].symbols, forest[1].symbols)}
		for _, symbol := range joined.symbols {
			lengths[symbol]++
		}
		at, _ := slices.BinarySearchFunc(forest[2:], joined, rarer)
		forest = slices.Insert(forest[2:], at, joined)
	}
	return lengths
}
