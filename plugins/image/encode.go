package main

import "image"

// A block is 8 by 8 pixels of one plane, as frequencies in zigzag order.
type block struct {
	frequencies [blockSize]float32
	plane       int
}

// An encoder writes one picture at any quality.
type encoder struct {
	size   image.Point
	blocks []block // in the order of the file
	tokens []token
}

// newEncoder takes a picture that has been resized.
func newEncoder(p picture) *encoder {
	const unit = 2 * blockSide
	size := p.planes[0].size
	across, down := ceilDiv(size.X, unit), ceilDiv(size.Y, unit)
	e := &encoder{size: size, blocks: make([]block, 0, 6*across*down)}
	for y := range down {
		for x := range across {
			for i := range 4 {
				e.blocks = append(e.blocks, analyse(p, 0, image.Pt(2*x+i%2, 2*y+i/2)))
			}
			e.blocks = append(e.blocks, analyse(p, 1, image.Pt(x, y)), analyse(p, 2, image.Pt(x, y)))
		}
	}
	return e
}

// analyse repeats the edge of a plane to fill a block that runs past it.
func analyse(p picture, plane int, at image.Point) block {
	source, corner := p.planes[plane], at.Mul(blockSide)
	var m matrix
	for y := range blockSide {
		row := source.pix[min(corner.Y+y, source.size.Y-1)*source.size.X:]
		for x := range blockSide {
			m[y][x] = float32(row[min(corner.X+x, source.size.X-1)]) - 128
		}
	}
	analysis.apply(&m, blockSide)
	b := block{plane: plane}
	for z, f := range &zigzag {
		b.frequencies[z] = m[f.v][f.u]
	}
	return b
}

// encode writes the picture with its frequencies rounded to multiples of about step.
func (e *encoder) encode(step float64) []byte {
	q := newQuantiser(step)
	e.tokens = e.tokens[:0]
	for i := range e.blocks {
		e.tokens = q.appendBlock(e.tokens, &e.blocks[i])
	}
	return writeJPEG(e.size, &q.steps, e.tokens)
}
