package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"iter"
)

const pngSignature = "\x89PNG\r\n\x1a\n"

// maxRasterBytes bounds a photo that must be held at full size: 13 megapixels of
// an ordinary PNG.
const maxRasterBytes = 52_000_000

func decodePNG(data []byte, n need) (picture, error) {
	const headerBytes, depthAt, interlaceAt = 13, 8, 12
	header := pngChunk(data, "IHDR")
	if len(header) != headerBytes {
		return picture{}, errCutShort
	}
	size := image.Pt(int(binary.BigEndian.Uint32(header)), int(binary.BigEndian.Uint32(header[4:])))
	pixelBytes := 4
	if header[depthAt] == 16 {
		pixelBytes *= 2
	}
	if header[interlaceAt] != 0 {
		pixelBytes *= 2 // its passes are held besides
	}
	if err := checkSize(size, maxRasterBytes/pixelBytes); err != nil {
		return picture{}, err
	}
	if pngChunk(data, "IEND") == nil {
		return picture{}, errCutShort
	}
	o := orientationOf(pngChunk(data, "eXIf"))
	if pixelBytes := plainPixelBytes(data, header); pixelBytes > 0 {
		return decodePNGByRows(data, size, pixelBytes, o, n)
	}
	return decodeRaster(png.Decode, data, o, n)
}

func decodePNGByRows(data []byte, size image.Point, pixelBytes int, o orientation, n need) (picture, error) {
	var p picture
	rows, err := newPNGRows(data, size.X, pixelBytes)
	if err == nil {
		p = reduce(rows.between, size, o, n)
		err = rows.finish(size.Y)
	}
	if err != nil {
		return picture{}, fmt.Errorf("%w (%w)", errDamaged, err)
	}
	return p, nil
}

// A pngPart is one chunk of a PNG file.
type pngPart struct{ checked, checksum []byte }

func (c pngPart) kind() string    { return string(c.checked[:4]) }
func (c pngPart) content() []byte { return c.checked[4:] }

// pngChunks ends after IEND, or before a chunk that is cut short.
func pngChunks(data []byte) iter.Seq[pngPart] {
	const framing = 12 // length, kind and checksum
	return func(yield func(pngPart) bool) {
		for rest := data[len(pngSignature):]; len(rest) >= framing; {
			length := uint64(binary.BigEndian.Uint32(rest))
			if length > uint64(len(rest)-framing) {
				return
			}
			if c := (pngPart{rest[4 : 8+length], rest[8+length : framing+length]}); !yield(c) || c.kind() == "IEND" {
				return
			}
			rest = rest[framing+length:]
		}
	}
}

// pngChunk returns the content of the first chunk of a kind, or nil.
func pngChunk(data []byte, kind string) []byte {
	for c := range pngChunks(data) {
		if c.kind() == kind {
			return c.content()
		}
	}
	return nil
}

// decodeRaster reads a photo at full size. The caller has checked that size.
func decodeRaster(decoder func(io.Reader) (image.Image, error), data []byte, o orientation, n need) (picture, error) {
	raster, err := decoder(bytes.NewReader(data))
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return picture{}, errCutShort
	} else if err != nil {
		return picture{}, fmt.Errorf("%w (%w)", errDamaged, err)
	}
	return reduce(func(_, _ int) image.Image { return raster }, raster.Bounds().Size(), o, n), nil
}

// A rowSource gives at least the rows from top up to bottom. It is asked from the top down.
type rowSource func(top, bottom int) image.Image

// reduce keeps of a photo only what is needed.
func reduce(rows rowSource, size image.Point, o orientation, n need) picture {
	crop, scale := n.locate(size, o)
	window := crop.cover().Intersect(image.Rectangle{Max: size})
	factor := max(1, min(int(1/scale), window.Dx(), window.Dy()))
	p := picture{shrink(rows, window, factor), o}
	for i := range p.planes {
		p.planes[i].view = crop.relativeTo(window.Min).scaled(1/float64(factor), 1/float64(factor))
	}
	return p
}

// shrink averages squares of factor pixels a side. What is transparent is laid on white.
func shrink(rows rowSource, window image.Rectangle, factor int) [3]plane {
	size := image.Pt(ceilDiv(window.Dx(), factor), ceilDiv(window.Dy(), factor))
	luma, blue, red := newPlane(size), newPlane(size), newPlane(size)
	strip := image.NewRGBA(image.Rect(0, 0, window.Dx(), factor))
	for y := range size.Y {
		top := window.Min.Add(image.Pt(0, y*factor))
		filled := image.Rect(0, 0, window.Dx(), min(factor, window.Max.Y-top.Y))
		draw.Draw(strip, filled, image.White, image.Point{}, draw.Src)
		draw.Draw(strip, filled, rows(top.Y, top.Y+filled.Dy()), top, draw.Over)
		for x := range size.X {
			square := image.Rect(x*factor, 0, (x+1)*factor, factor).Intersect(filled)
			at := y*size.X + x
			luma.pix[at], blue.pix[at], red.pix[at] = color.RGBToYCbCr(average(strip, square))
		}
	}
	return [3]plane{luma, blue, red}
}

func average(m *image.RGBA, square image.Rectangle) (r, g, b uint8) {
	var reds, greens, blues int
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for row := m.Pix[m.PixOffset(square.Min.X, y):m.PixOffset(square.Max.X, y)]; len(row) >= 4; row = row[4:] {
			reds += int(row[0])
			greens += int(row[1])
			blues += int(row[2])
		}
	}
	count := square.Dx() * square.Dy()
	return uint8((reds + count/2) / count), uint8((greens + count/2) / count), uint8((blues + count/2) / count)
}
