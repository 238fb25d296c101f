package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image/jpeg"
)

// The markers of ITU-T T.81 that matter here. Each follows a byte 0xff.
const (
	markerBaseline    = 0xc0
	markerProgressive = 0xc2
	markerHuffman     = 0xc4
	markerLastFrame   = 0xcf
	markerRestart0    = 0xd0
	markerStart       = 0xd8
	markerEnd         = 0xd9
	markerScan        = 0xda
	markerSteps       = 0xdb
	markerInterval    = 0xdd
	markerJFIF        = 0xe0
	markerEXIF        = 0xe1
	markerAdobe       = 0xee
)

// maxScans bounds the work, as a scan of a few bytes visits every block. Cameras write 1 to 12.
const maxScans = 32

var (
	errRareCoding = errors.New("this JPEG is lossless, arithmetic-coded or of 12 bits, which cannot be read: save it as an ordinary JPEG")
	errNotYCbCr   = errors.New("this JPEG is in RGB or CMYK")
)

// A reader decodes a JPEG at reduced size. It keeps only the low frequencies of
// the blocks that are in the crop, and so never holds the full photo.
type reader struct {
	rest        []byte
	need        need
	orientation orientation
	rgb         bool

	frame    *frame
	steps    [4][blockSize]float32 // of quantisation, in zigzag order
	codes    [2][4]huffman         // for DC and for AC
	interval int                   // units between restart markers; 0 for none
	scans    int
	bits     bitReader
}

func decodeJPEG(data []byte, n need) (picture, error) {
	r := &reader{rest: data, need: n}
	switch err := r.read(); {
	case errors.Is(err, errNotYCbCr):
		return r.decodeInFull(data)
	case err != nil:
		return picture{}, err
	}
	return r.frame.picture(r.orientation), nil
}

// decodeInFull leaves what no camera writes to the standard library.
func (r *reader) decodeInFull(data []byte) (picture, error) {
	pixelBytes := 8
	if r.frame.progressive {
		pixelBytes = 24
	}
	if err := checkSize(r.frame.size, maxRasterBytes/pixelBytes); err != nil {
		return picture{}, err
	}
	return decodeRaster(jpeg.Decode, data, r.orientation, r.need)
}

func (r *reader) read() error {
	for {
		marker, found := r.nextMarker()
		switch {
		case !found && r.frame.begun() && !r.frame.progressive: // only the end marker is missing
			return nil
		case !found:
			return errCutShort
		case marker == markerEnd && r.frame.begun():
			return nil
		case marker == markerEnd:
			return errDamaged
		case marker < markerBaseline || markerRestart0 <= marker && marker <= markerStart: // these have no content
			continue
		}
		if len(r.rest) < 2 || int(binary.BigEndian.Uint16(r.rest)) > len(r.rest) {
			return errCutShort
		}
		length := max(2, binary.BigEndian.Uint16(r.rest))
		content := r.rest[2:length]
		r.rest = r.rest[length:]
		if err := r.segment(marker, content); err != nil {
			return err
		}
	}
}

// nextMarker passes over padding, and the stray bytes that some cameras leave.
func (r *reader) nextMarker() (marker byte, found bool) {
	_, rest, _ := bytes.Cut(r.rest, []byte{0xff})
	for i, b := range rest {
		if b != 0xff {
			r.rest = rest[i+1:]
			return b, true
		}
	}
	r.rest = nil
	return 0, false
}

func (r *reader) segment(marker byte, content []byte) (err error) {
	const adobeTransformAt = 11
	switch {
	case marker == markerScan:
		return r.readScan(content)
	case marker == markerHuffman:
		return r.readCodes(content)
	case marker == markerSteps:
		return r.readSteps(content)
	case marker <= markerProgressive && r.frame != nil:
		return errDamaged
	case marker <= markerProgressive:
		r.frame, err = parseFrame(content, marker == markerProgressive)
	case marker <= markerLastFrame:
		return errRareCoding
	case marker == markerInterval && len(content) == 2:
		r.interval = int(binary.BigEndian.Uint16(content))
	case marker == markerEXIF && r.scans == 0 && bytes.HasPrefix(content, []byte(exifPrefix)):
		r.orientation = orientationOf(content[len(exifPrefix):])
	case marker == markerAdobe && len(content) > adobeTransformAt && bytes.HasPrefix(content, []byte("Adobe")):
		r.rgb = content[adobeTransformAt] == 0
	}
	return err
}

const exifPrefix = "Exif\x00\x00"

func (r *reader) readSteps(content []byte) error {
	for len(content) > 0 {
		width, id := int(content[0]>>4)+1, int(content[0]&15)
		if width > 2 || id >= len(r.steps) || len(content) <= width*blockSize {
			return errDamaged
		}
		content = content[1:]
		for z := range blockSize {
			r.steps[id][z] = float32(content[0])
			if width == 2 {
				r.steps[id][z] = float32(binary.BigEndian.Uint16(content))
			}
			content = content[width:]
		}
	}
	return nil
}

func (r *reader) readCodes(content []byte) error {
	for len(content) > 0 {
		class, id := int(content[0]>>4), int(content[0]&15)
		code, rest, ok := parseHuffman(content[1:])
		if !ok || class >= len(r.codes) || id >= len(r.codes[class]) {
			return errDamaged
		}
		r.codes[class][id], content = code, rest
	}
	return nil
}

func (r *reader) readScan(header []byte) error {
	r.scans++
	switch {
	case r.frame == nil:
		return errDamaged
	case r.scans > maxScans:
		return fmt.Errorf("this JPEG has over %d scans: save it as an ordinary JPEG", maxScans)
	case !r.frame.isYCbCr(r.rgb):
		return errNotYCbCr
	case r.scans == 1:
		r.frame.allocate(r.need.locate(r.frame.size, r.orientation))
		r.bits.buffer = make([]byte, len(r.rest)+overrunBytes)
	}
	s, err := r.parseScan(header)
	if err != nil {
		return err
	}
	return r.readUnits(s)
}

// readUnits reads a scan's data, which restart markers may divide.
func (r *reader) readUnits(s *scan) error {
	total := s.units.X * s.units.Y
	for unit := 0; unit < total; {
		if unit > 0 {
			if marker, found := r.nextMarker(); !found || marker&^7 != markerRestart0 {
				return r.shortfall()
			}
		}
		r.rest = r.bits.load(r.rest)
		s.restart()
		end := total
		if r.interval > 0 {
			end = min(unit+r.interval, total)
		}
		for ; unit < end; unit++ {
			if !s.readUnit(unit%s.units.X, unit/s.units.X) {
				return r.shortfall()
			}
		}
	}
	return nil
}

// shortfall names the cause of data that ran out or made no sense.
func (r *reader) shortfall() error {
	if len(r.rest) == 0 {
		return errCutShort
	}
	return errDamaged
}
