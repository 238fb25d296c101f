package main

import (
	"encoding/binary"
	"image"
	"math"
	"slices"
)

// A frame is the picture of a JPEG while it is being read.
type frame struct {
	size        image.Point
	progressive bool
	channels    []*channel
	unit        image.Point // pixels in a unit, which has some blocks of each channel

	// Each block is shrunk to side pixels, and keeps side by side frequencies.
	// slots has their places by zigzag order; all others share a last, unused one.
	side  int
	slots [blockSize]uint8
	kept  uint64 // a bit for each frequency up to the last that is kept
}

// A channel is one component of a frame.
type channel struct {
	id, table byte
	sampling  image.Point         // its blocks in a unit
	steps     *[blockSize]float32 // nil until its first scan

	crop    area            // in blocks
	window  image.Rectangle // the blocks that are kept
	levels  []int16         // theirs, and then room for one that is not
	stride  int             // blocks in a row of the full photo
	nonzero []uint64        // for each block of a progressive photo, a bit for each frequency
}

func parseFrame(content []byte, progressive bool) (*frame, error) {
	const fixedBytes, maxChannels, maxSampling = 6, 4, 4
	if len(content) < fixedBytes || len(content) != fixedBytes+3*int(content[5]) || content[5] == 0 || content[5] > maxChannels {
		return nil, errDamaged
	}
	if content[0] != 8 {
		return nil, errRareCoding
	}
	f := &frame{progressive: progressive}
	f.size = image.Pt(int(binary.BigEndian.Uint16(content[3:])), int(binary.BigEndian.Uint16(content[1:])))
	for spec := range slices.Chunk(content[fixedBytes:], 3) {
		c := &channel{id: spec[0], sampling: image.Pt(int(spec[1]>>4), int(spec[1]&15)), table: spec[2]}
		if !c.sampling.In(image.Rect(1, 1, maxSampling+1, maxSampling+1)) || c.table > 3 {
			return nil, errDamaged
		}
		f.unit = image.Pt(max(f.unit.X, c.sampling.X*blockSide), max(f.unit.Y, c.sampling.Y*blockSide))
		f.channels = append(f.channels, c)
	}
	return f, checkSize(f.size, maxPixels)
}

// isYCbCr holds for grey too. rgb is what Adobe's marker said.
func (f *frame) isYCbCr(rgb bool) bool {
	return len(f.channels) == 1 || len(f.channels) == 3 && !rgb && f.channels[0].id != 'R'
}

// begun reports whether each channel has had a scan.
func (f *frame) begun() bool {
	return f != nil && !slices.ContainsFunc(f.channels, func(c *channel) bool { return c.steps == nil })
}

func (f *frame) units() image.Point {
	return image.Pt(ceilDiv(f.size.X, f.unit.X), ceilDiv(f.size.Y, f.unit.Y))
}

// blocks counts those of a channel that show some of the photo.
func (f *frame) blocks(c *channel) image.Point {
	return image.Pt(ceilDiv(f.size.X*c.sampling.X, f.unit.X), ceilDiv(f.size.Y*c.sampling.Y, f.unit.Y))
}

// allocate makes room for a crop, in pixels, at no less than a scale.
func (f *frame) allocate(crop area, scale float64) {
	f.side = int(math.Ceil(min(scale, 1) * blockSide))
	for z, frequency := range zigzag {
		f.slots[z] = uint8(f.side * f.side)
		if max(frequency.u, frequency.v) < f.side {
			f.slots[z] = uint8(frequency.v*f.side + frequency.u)
			f.kept = upTo(z)
		}
	}
	for _, c := range f.channels {
		c.crop = crop.scaled(float64(c.sampling.X)/float64(f.unit.X), float64(c.sampling.Y)/float64(f.unit.Y))
		c.window = c.crop.cover().Intersect(image.Rectangle{Max: f.blocks(c)})
		c.levels = make([]int16, (c.window.Dx()*c.window.Dy()+1)*(f.side*f.side+1))
		c.stride = f.units().X * c.sampling.X
		if f.progressive {
			c.nonzero = make([]uint64, c.stride*f.units().Y*c.sampling.Y)
		}
	}
}

// upTo has the bits from 0 to z.
func upTo(z int) uint64 { return 2<<uint(z) - 1 }

// levelsAt returns where a block's levels go, by their slots.
func (f *frame) levelsAt(c *channel, block image.Point) []int16 {
	length := f.side*f.side + 1
	if !block.In(c.window) {
		return c.levels[len(c.levels)-length:]
	}
	block = block.Sub(c.window.Min)
	return c.levels[(block.Y*c.window.Dx()+block.X)*length:]
}

func (f *frame) picture(o orientation) picture {
	p := picture{[3]plane{1: colourless, 2: colourless}, o}
	for i, c := range f.channels {
		p.planes[i] = f.plane(c)
	}
	return p
}

func (f *frame) plane(c *channel) plane {
	side, basis := f.side, synthesis(f.side)
	var steps [blockSize + 1]float32
	for z, slot := range f.slots {
		steps[slot] = c.steps[z]
	}
	p := newPlane(c.window.Size().Mul(side))
	p.view = c.crop.relativeTo(c.window.Min).scaled(float64(side), float64(side))
	for i := range c.window.Dx() * c.window.Dy() {
		var block matrix
		for slot, level := range c.levels[i*(side*side+1):][:side*side] {
			block[slot/side][slot%side] = float32(level) * steps[slot]
		}
		basis.apply(&block, side)
		corner := p.pix[(i/c.window.Dx()*p.size.X+i%c.window.Dx())*side:]
		for slot := range side * side {
			y, x := slot/side, slot%side
			corner[y*p.size.X+x] = toByte(block[y][x] + 128)
		}
	}
	return p
}
