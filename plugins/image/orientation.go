package main

import (
	"bytes"
	"encoding/binary"
	"image"
)

// An orientation is what sets a stored photo upright: the mirrorings first, then
// the swap of its axes. The zero value leaves it as it is.
type orientation struct{ mirrorX, mirrorY, transpose bool }

// orientations are by their number in EXIF.
var orientations = map[uint16]orientation{
	2: {mirrorX: true},
	3: {mirrorX: true, mirrorY: true},
	4: {mirrorY: true},
	5: {transpose: true},
	6: {mirrorY: true, transpose: true},
	7: {mirrorX: true, mirrorY: true, transpose: true},
	8: {mirrorX: true, transpose: true},
}

// orientationOf reads EXIF data from its TIFF header on. Damaged metadata is no
// reason to lose a photo, so it counts as none.
func orientationOf(exif []byte) orientation {
	const headerBytes, entryBytes, tagOrientation, valueAt = 8, 12, 0x0112, 8
	if len(exif) < headerBytes {
		return orientation{}
	}
	var order binary.ByteOrder = binary.BigEndian
	if bytes.HasPrefix(exif, []byte("II")) {
		order = binary.LittleEndian
	}
	directory := exif[min(uint64(order.Uint32(exif[4:])), uint64(len(exif)-2)):]
	count, entries := order.Uint16(directory), directory[2:]
	for ; count > 0 && len(entries) >= entryBytes; count, entries = count-1, entries[entryBytes:] {
		if order.Uint16(entries) == tagOrientation {
			return orientations[order.Uint16(entries[valueAt:])]
		}
	}
	return orientation{}
}

// turned takes a size from stored to upright, or back.
func (o orientation) turned(size image.Point) image.Point {
	if o.transpose {
		return image.Pt(size.Y, size.X)
	}
	return size
}

// stored finds a part of the upright photo in the stored one. Both are in shares.
func (o orientation) stored(a area) area {
	if o.transpose {
		a.x, a.y = a.y, a.x
	}
	if o.mirrorX {
		a.x = span{1 - a.x.to, 1 - a.x.from}
	}
	if o.mirrorY {
		a.y = span{1 - a.y.to, 1 - a.y.from}
	}
	return a
}

// upright turns the whole of a plane.
func (o orientation) upright(p plane) plane {
	start, right, down := 0, 1, p.size.X
	if o.mirrorX {
		start, right = p.size.X-1, -right
	}
	if o.mirrorY {
		start, down = start+(p.size.Y-1)*down, -down
	}
	if o.transpose {
		right, down = down, right
	}
	out := newPlane(o.turned(p.size))
	for y := range out.size.Y {
		for x := range out.size.X {
			out.pix[y*out.size.X+x] = p.pix[start+y*down+x*right]
		}
	}
	return out
}
