package main

import (
	"image"
	"math"
)

// A budget can buy many coarse pixels or few fine ones. The size is chosen so that
// the budget buys about bestStep, past which the blocks start to show. So a plain
// scene comes out larger than a busy one. Then the step is adjusted to fill the budget.
const finestStep, bestStep, coarsestStep = 2.0, 28.0, 255.0

const (
	pixelsPerByte   = 50
	maxOutputPixels = 1_300_000
	maxOutputSide   = 4096
)

// pixelsWorthReading is more than any but the plainest scene can keep at a budget.
func pixelsWorthReading(budget int) int { return min(budget*pixelsPerByte, maxOutputPixels) }

// A fitted is a JPEG within its budget, and the picture that it was made from.
type fitted struct {
	jpeg    []byte
	size    image.Point
	picture picture
}

// fit needs a budget of at least minBytes, in which one pixel always fits.
func fit(source picture, budget int) fitted {
	p, e := chooseSize(source, budget)
	// The count is not taken anew from each size, as a side never rounds to less than one pixel.
	pixels := float64(e.size.X * e.size.Y)
	for {
		if jpeg := fill(e, budget); jpeg != nil {
			return fitted{jpeg, e.size, p}
		}
		pixels /= 2
		p = source.resized(sizeFor(source, pixels))
		e = newEncoder(p)
	}
}

// chooseSize looks for the size at which bestStep about fills the budget.
func chooseSize(source picture, budget int) (p picture, e *encoder) {
	const (
		attempts    = 3
		firstGuess  = 10   // pixels for each byte
		tableBytes  = 230  // which do not grow with the picture
		elasticity  = 1.15 // bytes grow more slowly than pixels
		closeEnough = 0.1
	)
	pixels := float64(firstGuess * (budget - tableBytes))
	for range attempts {
		size := sizeFor(source, min(pixels, float64(pixelsWorthReading(budget))))
		if e != nil && size == e.size {
			break
		}
		p = source.resized(size)
		e = newEncoder(p)
		room := float64(budget-tableBytes) / float64(max(len(e.encode(bestStep))-tableBytes, 1))
		if math.Abs(room-1) < closeEnough {
			break
		}
		pixels = float64(size.X*size.Y) * math.Pow(room, elasticity)
	}
	return p, e
}

// sizeFor keeps the shape of a picture, and never enlarges it.
func sizeFor(source picture, pixels float64) image.Point {
	width, height := source.extent()
	scale := min(1, math.Sqrt(pixels/(width*height)), maxOutputSide/max(width, height))
	return image.Pt(max(1, int(width*scale+0.5)), max(1, int(height*scale+0.5)))
}

// fill returns the finest encoding that it finds within the budget, or nil.
func fill(e *encoder, budget int) (best []byte) {
	const attempts, fullEnough = 10, 0.995
	tooFine, fits, step := finestStep, coarsestStep, bestStep
	for range attempts {
		jpeg := e.encode(step)
		share := float64(len(jpeg)) / float64(budget)
		if share > 1 {
			tooFine = step
		} else {
			best, fits = jpeg, step
		}
		if fullEnough <= share && share <= 1 {
			break
		}
		// Bytes fall about as the step rises. Where they do not, halve the range.
		if step *= share / fullEnough; step <= tooFine || step >= fits {
			step = math.Sqrt(tooFine * fits)
		}
	}
	return best
}
