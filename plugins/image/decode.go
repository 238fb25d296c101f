package main

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"math"
)

// A file of a few bytes can claim any size, so this is checked before a pixel is read.
const maxPixels, maxSide = 65_000_000, 65_535

var (
	errCutShort = errors.New("the photo is cut short: copy or take it again")
	errDamaged  = errors.New("the photo is damaged: copy or take it again")
)

// A need is how much of a photo is worth reading.
type need struct {
	crop   area // of the upright photo, in shares
	pixels int  // in the crop; more than these may be averaged away
}

// locate returns the crop in the pixels of a stored photo, and the share of its
// resolution that is needed, which is over 1 if the photo is small.
func (n need) locate(size image.Point, o orientation) (crop area, scale float64) {
	crop = o.stored(n.crop).scaled(float64(size.X), float64(size.Y))
	return crop, math.Sqrt(float64(n.pixels) / (crop.x.length() * crop.y.length()))
}

// decode goes by the content, since phones put the wrong name on files.
func decode(data []byte, n need) (picture, error) {
	switch {
	case len(data) == 0:
		return picture{}, errors.New("the photo is an empty file")
	case bytes.HasPrefix(data, []byte{0xff, markerStart}):
		return decodeJPEG(data, n)
	case bytes.HasPrefix(data, []byte(pngSignature)):
		return decodePNG(data, n)
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(data[min(format.offset, len(data)):], []byte(format.signature)) {
			return picture{}, fmt.Errorf("this is %s, which cannot be read: save the photo as a JPEG or PNG", format.name)
		}
	}
	return picture{}, errors.New("this is not a JPEG or PNG photo")
}

var otherFormats = []struct {
	offset          int
	signature, name string
}{
	{4, "ftyphei", "a HEIC file"},
	{4, "ftyphev", "a HEIC file"},
	{4, "ftypmif1", "a HEIC file"},
	{4, "ftypavi", "an AVIF file"},
	{4, "ftyp", "a video"},
	{8, "WEBP", "a WebP file"},
	{0, "GIF8", "a GIF file"},
	{0, "II*\x00", "a TIFF or raw camera file"},
	{0, "MM\x00*", "a TIFF or raw camera file"},
	{0, "\xff\x0a", "a JPEG XL file"},
	{4, "JXL ", "a JPEG XL file"},
	{4, "jP  ", "a JPEG 2000 file"},
	{0, "%PDF", "a PDF file"},
	{0, "BM", "a BMP file"},
}

func checkSize(size image.Point, limit int) error {
	switch {
	case min(size.X, size.Y) <= 0:
		return errDamaged
	case max(size.X, size.Y) > maxSide || size.X*size.Y > limit:
		return fmt.Errorf("the photo is too large at %d by %d pixels: the limit for its kind is %d megapixels, and %d pixels a side; take it at a lower resolution",
			size.X, size.Y, limit/1_000_000, maxSide)
	}
	return nil
}
