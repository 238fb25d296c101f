package main

import (
	"math"
	"math/bits"
)

// These were tuned by SSIM and by eye, at 10,000 bytes.
const (
	// meanStep is the share of the step that a block's mean gets. Errors there show as tiles.
	meanStep = 0.8
	// tilt is how much the step grows with each higher frequency.
	tilt = 0.03
)

// The symbols of an AC table that carry no level.
const (
	symbolEnd     = 0
	symbolLongRun = longRun << 4
)

// A quantiser rounds blocks to levels, and turns those into tokens.
type quantiser struct {
	steps     [blockSize]byte
	predicted [3]int16 // the last mean of each plane
}

// newQuantiser makes its steps nearly equal, unlike JPEG's usual table: a small
// picture is looked at enlarged, where its high frequencies are as plain as its low ones.
func newQuantiser(step float64) (q quantiser) {
	for z, f := range zigzag {
		q.steps[z] = toByte(float32(step * (1 + tilt*float64(f.u+f.v))))
	}
	q.steps[0] = toByte(float32(step * meanStep))
	return q
}

func (q *quantiser) appendBlock(tokens []token, b *block) []token {
	dc, ac := uint8(lumaDC), uint8(lumaAC)
	if b.plane > 0 {
		dc, ac = chromaDC, chromaAC
	}
	mean := q.level(b, 0)
	change := mean - q.predicted[b.plane]
	q.predicted[b.plane] = mean
	tokens = append(tokens, token{dc, sizeOf(change), change})

	run := 0
	for z := 1; z < blockSize; z++ {
		level := q.level(b, z)
		if level == 0 {
			run++
			continue
		}
		for ; run > longRun; run -= longRun + 1 {
			tokens = append(tokens, token{ac, symbolLongRun, 0})
		}
		tokens = append(tokens, token{ac, uint8(run)<<4 | sizeOf(level), level})
		run = 0
	}
	if run > 0 {
		tokens = append(tokens, token{ac, symbolEnd, 0})
	}
	return tokens
}

func (q *quantiser) level(b *block, z int) int16 {
	value := float64(b.frequencies[z]) / float64(q.steps[z])
	return int16(math.Trunc(value + math.Copysign(0.5, value))) // math.Round is slow in the sandbox
}

// sizeOf counts the bits of a level's magnitude.
func sizeOf(level int16) uint8 { return uint8(bits.Len16(uint16(max(level, -level)))) }
