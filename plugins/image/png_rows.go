package main

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"io"
)

// pngRows reads the commonest kind of PNG from the top down, and holds only the
// rows that were last asked for. The standard reader would hold them all.
type pngRows struct {
	pixels            io.Reader
	width, pixelBytes int
	row, above        []byte // each begins with the number of its filter
	read              int    // rows
	strip             image.NRGBA
	err               error
}

// plainPixelBytes is 3 or 4 for 8-bit colour that is not interlaced and has no
// colour marked as clear, and 0 for any other PNG.
func plainPixelBytes(data, header []byte) int {
	if pngChunk(data, "tRNS") != nil {
		return 0
	}
	switch string(header[8:]) { // depth, colour type, compression, filter and interlace
	case "\x08\x02\x00\x00\x00":
		return 3
	case "\x08\x06\x00\x00\x00":
		return 4
	}
	return 0
}

func newPNGRows(data []byte, width, pixelBytes int) (*pngRows, error) {
	var packed []io.Reader
	for chunk := range pngChunks(data) {
		if crc32.ChecksumIEEE(chunk.checked) != binary.BigEndian.Uint32(chunk.checksum) {
			return nil, errors.New("a checksum is wrong")
		}
		if chunk.kind() == "IDAT" {
			packed = append(packed, bytes.NewReader(chunk.content()))
		}
	}
	pixels, err := zlib.NewReader(io.MultiReader(packed...))
	rowBytes := 1 + width*pixelBytes
	return &pngRows{pixels: pixels, width: width, pixelBytes: pixelBytes, row: make([]byte, rowBytes), above: make([]byte, rowBytes)}, err
}

// between returns the rows from top up to bottom, which must be below the last ones.
// After an error they are meaningless, and finish reports it.
func (r *pngRows) between(top, bottom int) image.Image {
	s := &r.strip
	s.Rect, s.Stride, s.Pix = image.Rect(0, top, r.width, bottom), 4*r.width, s.Pix[:0]
	for r.read < bottom {
		if r.advance(); r.read > top {
			s.Pix = r.appendRow(s.Pix)
		}
	}
	return s
}

func (r *pngRows) appendRow(pix []byte) []byte {
	if r.pixelBytes == 4 {
		return append(pix, r.row[1:]...)
	}
	for rest := r.row[1:]; len(rest) >= 3; rest = rest[3:] {
		pix = append(pix, rest[0], rest[1], rest[2], 0xff)
	}
	return pix
}

func (r *pngRows) advance() {
	if r.read++; r.err != nil {
		return
	}
	r.row, r.above = r.above, r.row
	if _, r.err = io.ReadFull(r.pixels, r.row); r.err == nil {
		r.err = unfilter(r.row[0], r.row[1:], r.above[1:], r.pixelBytes)
	}
}

// finish reads to the end, where the checksum of the pixels is.
func (r *pngRows) finish(height int) error {
	for r.read < height {
		r.advance()
	}
	if r.err != nil {
		return r.err
	}
	_, err := io.ReadFull(r.pixels, r.row[:1])
	switch {
	case err == nil:
		return errors.New("it has more pixels than it says")
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}

// unfilter adds to each byte what was predicted for it from those to its left and above.
func unfilter(filter byte, row, above []byte, pixelBytes int) error {
	const none, fromLeft, fromAbove, fromMean, fromNearest = 0, 1, 2, 3, 4
	switch filter {
	case none:
	case fromLeft:
		for i := pixelBytes; i < len(row); i++ {
			row[i] += row[i-pixelBytes]
		}
	case fromAbove:
		for i := range row {
			row[i] += above[i]
		}
	case fromMean:
		for i := range pixelBytes {
			row[i] += above[i] / 2
		}
		for i := pixelBytes; i < len(row); i++ {
			row[i] += byte((int(row[i-pixelBytes]) + int(above[i])) / 2)
		}
	case fromNearest:
		for i := range pixelBytes {
			row[i] += above[i]
		}
		for i := pixelBytes; i < len(row); i++ {
			row[i] += nearest(int(row[i-pixelBytes]), int(above[i]), int(above[i-pixelBytes]))
		}
	default:
		return errors.New("a row has an unknown filter")
	}
	return nil
}

// nearest is Paeth's predictor: the neighbour that is closest to the slope of the three.
func nearest(left, above, corner int) byte {
	guess := left + above - corner
	toLeft, toAbove, toCorner := max(guess-left, left-guess), max(guess-above, above-guess), max(guess-corner, corner-guess)
	switch {
	case toLeft <= toAbove && toLeft <= toCorner:
		return byte(left)
	case toAbove <= toCorner:
		return byte(above)
	}
	return byte(corner)
}
