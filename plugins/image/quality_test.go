package main

import (
	"bytes"
	"image"
	"image/jpeg"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"

	"github.com/tocsin-mesh/tocsin/sdk"
)

func scaled(m image.Image, size image.Point) *image.RGBA {
	out := image.NewRGBA(image.Rectangle{Max: size})
	draw.CatmullRom.Scale(out, out.Rect, m, m.Bounds(), draw.Src, nil)
	return out
}

func widthOf(m image.Image, width int) image.Point {
	return image.Pt(width, (m.Bounds().Dy()*width+m.Bounds().Dx()/2)/m.Bounds().Dx())
}

// plainFit is the usual way: lower the quality until it fits.
func plainFit(t *testing.T, small image.Image, budget int) []byte {
	var file bytes.Buffer
	for quality := 30; quality > 0; quality-- {
		file.Reset()
		if err := jpeg.Encode(&file, small, &jpeg.Options{Quality: quality}); err != nil {
			t.Fatal(err)
		}
		if file.Len() <= budget {
			return file.Bytes()
		}
	}
	t.Fatalf("even quality 1 takes %d bytes", file.Len())
	return nil
}

// ssim is the mean structural similarity of luma, over windows of 8 by 8 pixels
// at every third pixel, which is out of step with the blocks of a JPEG.
func ssim(a, b *image.RGBA) float64 {
	const side, stride, n, c1, c2 = 8, 3, 64, 6.5025, 58.5225
	lumaA, lumaB, width := lumaOf(a), lumaOf(b), a.Rect.Dx()
	var total, windows float64
	for top := 0; top+side <= a.Rect.Dy(); top += stride {
		for left := 0; left+side <= width; left += stride {
			var meanA, meanB, squares, products float64
			for i := range n {
				at := (top+i/side)*width + left + i%side
				x, y := lumaA[at], lumaB[at]
				meanA += x / n
				meanB += y / n
				squares += (x*x + y*y) / n
				products += x * y / n
			}
			means := meanA*meanA + meanB*meanB
			total += (2*meanA*meanB + c1) * (2*(products-meanA*meanB) + c2) / ((means + c1) * (squares - means + c2))
			windows++
		}
	}
	return total / windows
}

func lumaOf(m *image.RGBA) []float64 {
	luma := make([]float64, len(m.Pix)/4)
	for i := range luma {
		luma[i] = 0.299*float64(m.Pix[4*i]) + 0.587*float64(m.Pix[4*i+1]) + 0.114*float64(m.Pix[4*i+2])
	}
	return luma
}

// sharedPhoto returns a file, and its picture turned clockwise if it is stored on its side.
func sharedPhoto(t *testing.T, name string, onItsSide bool) ([]byte, image.Image) {
	file, err := os.ReadFile(filepath.Join("..", "..", "..", "shared", "data", "photos", name))
	if err != nil {
		t.Skip("the sample photos are not here:", err)
	}
	stored := mustDecode(t, file)
	if !onItsSide {
		return file, stored
	}
	size := stored.Bounds().Size()
	upright := image.NewRGBA(image.Rect(0, 0, size.Y, size.X))
	draw.NearestNeighbor.Transform(upright, f64.Aff3{0, -1, float64(size.Y), 1, 0, 0}, stored, stored.Bounds(), draw.Src, nil)
	return file, upright
}

func TestRealPhotosBeatThePlainWay(t *testing.T) {
	for name, onItsSide := range map[string]bool{"landscape_exif1.jpg": false, "landscape_exif6.jpg": true} {
		file, original := sharedPhoto(t, name, onItsSide)
		fitted, ours := mustFit(t, sdk.Media{Data: file})
		references := []*image.RGBA{scaled(original, widthOf(original, 640))}
		plain := plainFit(t, references[0], 10_000)
		if testing.Verbose() { // it is slow
			references = append(references, scaled(original, original.Bounds().Size()))
		}
		for _, reference := range references {
			size := reference.Rect.Size()
			got, baseline := ssim(reference, scaled(ours, size)), ssim(reference, scaled(mustDecode(t, plain), size))
			t.Logf("%s at %v: %.3f (%v, %d bytes), against %.3f (%d bytes)", name, size, got, ours.Bounds().Size(), len(fitted.Data), baseline, len(plain))
			if got <= baseline {
				t.Errorf("%s is no better than the plain way", name)
			}
		}
	}
}
