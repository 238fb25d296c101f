package main

import "math"

// A JPEG is made of blocks of 8 by 8 pixels, each stored as 64 frequencies.
const blockSide, blockSize = 8, 64

// zigzag lists a block's frequencies in the order of the file, from low to high.
var zigzag = func() (order [blockSize]struct{ u, v int }) {
	z := 0
	for diagonal := range 2*blockSide - 1 {
		for along := max(0, diagonal-blockSide+1); along <= min(diagonal, blockSide-1); along++ {
			order[z].u, order[z].v = along, diagonal-along
			if diagonal%2 == 1 {
				order[z].u, order[z].v = order[z].v, order[z].u
			}
			z++
		}
	}
	return order
}()

type matrix [blockSide][blockSide]float32

// cosine is the weight of a frequency at one of the side pixels that span a block.
func cosine(frequency, pixel, side int) float32 {
	if frequency == 0 {
		return 1 / math.Sqrt2 / 2
	}
	return float32(math.Cos(float64((2*pixel+1)*frequency)*math.Pi/float64(2*side)) / 2)
}

// analysis takes pixels to frequencies.
var analysis = func() (m matrix) {
	for frequency := range blockSide {
		for pixel := range blockSide {
			m[frequency][pixel] = cosine(frequency, pixel, blockSide)
		}
	}
	return m
}()

// synthesis takes the lowest frequencies of a block to side pixels, and so shrinks it.
func synthesis(side int) (m matrix) {
	for pixel := range side {
		for frequency := range side {
			m[pixel][frequency] = cosine(frequency, pixel, side)
		}
	}
	return m
}

// apply transforms the rows and then the columns of the top left corner of a block.
func (m *matrix) apply(block *matrix, side int) {
	var half matrix
	m.transposing(block, &half, side)
	m.transposing(&half, block, side)
}

// transposing spells out its sum, as each turn of a loop is dear in the sandbox.
func (m *matrix) transposing(in, out *matrix, side int) {
	for y := range side {
		for x := range side {
			a, b := &m[x], &in[y]
			out[x][y] = a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] + a[4]*b[4] + a[5]*b[5] + a[6]*b[6] + a[7]*b[7]
		}
	}
}
