package main

import (
	"image"
	"math"
)

// A span is a stretch of one axis, in pixels or in shares of the whole.
type span struct{ from, to float64 }

func (s span) length() float64 { return s.to - s.from }

// An area is a rectangle whose edges may fall within a pixel.
type area struct{ x, y span }

var whole = area{span{0, 1}, span{0, 1}}

func (a area) scaled(x, y float64) area {
	return area{span{a.x.from * x, a.x.to * x}, span{a.y.from * y, a.y.to * y}}
}

func (a area) relativeTo(origin image.Point) area {
	x, y := float64(origin.X), float64(origin.Y)
	return area{span{a.x.from - x, a.x.to - x}, span{a.y.from - y, a.y.to - y}}
}

// cover is the least rectangle of whole units that holds the area.
func (a area) cover() image.Rectangle {
	return image.Rect(int(a.x.from), int(a.y.from), int(math.Ceil(a.x.to)), int(math.Ceil(a.y.to)))
}

// A plane is one channel of a picture, at a resolution of its own.
type plane struct {
	pix  []byte
	size image.Point
	view area // the part that is in the picture
}

func newPlane(size image.Point) plane {
	return plane{make([]byte, size.X*size.Y), size, whole.scaled(float64(size.X), float64(size.Y))}
}

// colourless is the chroma of a grey picture.
var colourless = plane{[]byte{128}, image.Pt(1, 1), whole}

// A picture is the planes Y, Cb and Cr as they were stored, and how to turn them.
type picture struct {
	planes      [3]plane
	orientation orientation
}

// extent is the upright size in pixels, which a crop may leave fractional.
func (p picture) extent() (width, height float64) {
	view := p.planes[0].view
	if p.orientation.transpose {
		return view.y.length(), view.x.length()
	}
	return view.x.length(), view.y.length()
}

// resized is upright, and has its chroma at half the size.
func (p picture) resized(size image.Point) (out picture) {
	half := image.Pt(ceilDiv(size.X, 2), ceilDiv(size.Y, 2))
	for i, size := range [...]image.Point{size, half, half} {
		out.planes[i] = p.orientation.upright(resample(p.planes[i], p.orientation.turned(size)))
	}
	return out
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func toByte(value float32) byte { return byte(min(max(int(value+0.5), 0), 255)) }
