package main

import (
	"bytes"
	"errors"
	"go/build"
	"image"
	"image/color"
	"image/jpeg"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"testing"
)

// goSamples are JPEGs of every kind, from the tests of Go's own library.
func goSamples(pattern string) map[string][]byte {
	samples := map[string][]byte{}
	names, _ := filepath.Glob(filepath.Join(build.Default.GOROOT, "src", "image", "testdata", pattern))
	for _, name := range names {
		samples[filepath.Base(name)], _ = os.ReadFile(name)
	}
	return samples
}

// channelOf is what the standard library read for a pixel of a plane.
func channelOf(m image.Image, plane, x, y int) byte {
	if planar, ok := m.(*image.YCbCr); ok && plane > 0 {
		return [][]byte{1: planar.Cb, 2: planar.Cr}[plane][y*planar.CStride+x]
	}
	c := color.YCbCrModel.Convert(m.At(x, y)).(color.YCbCr)
	return []byte{c.Y, c.Cb, c.Cr}[plane]
}

func TestEveryKindOfJPEGReadsAsInTheStandardLibrary(t *testing.T) {
	samples := goSamples("*.jpeg")
	if len(samples) == 0 {
		t.Skip("this Go came without its test data")
	}
	for name, file := range samples {
		got, err := decode(file, need{whole, maxOutputPixels})
		want, wantErr := jpeg.Decode(bytes.NewReader(file))
		if err != nil || wantErr != nil {
			t.Fatal(name, err, wantErr)
		}
		for i, p := range got.planes {
			width := int(p.view.x.to)
			for at := range width * int(p.view.y.to) {
				x, y := at%width, at/width
				if a, b := p.pix[y*p.size.X+x], channelOf(want, i, x, y); max(a, b)-min(a, b) > 2 {
					t.Fatalf("%s: plane %d has %d at %d,%d, want %d", name, i, a, x, y, b)
				}
			}
		}
	}
}

func TestHowAJPEGIsCodedChangesNoPixelAtAnyScale(t *testing.T) {
	if _, err := exec.LookPath("jpegtran"); err != nil {
		t.Skip("this needs jpegtran")
	}
	plain := asJPEG(t, scaled(noise(90, 70), image.Pt(203, 117)))
	for _, flags := range [][]string{{"-progressive"}, {"-restart", "3B"}, {"-progressive", "-restart", "1"}} {
		cmd := exec.Command("jpegtran", flags...)
		cmd.Stdin = bytes.NewReader(plain)
		recoded, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		for side := 1; side <= blockSide; side++ {
			n := need{area{span{0.2, 0.7}, span{0.5, 1}}, 90 * side * side}
			want, _ := decode(plain, n)
			if got, err := decode(recoded, n); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%v differs at %d/8: %v", flags, side, err)
			}
		}
		for end := 200; end < len(recoded)-2; end += 397 {
			if _, err := decode(recoded[:end], need{whole, 100}); !errors.Is(err, errCutShort) {
				t.Errorf("%v cut at %d: %v", flags, end, err)
			}
		}
	}
}

func TestAReducedReadingIsTheSamePictureSmaller(t *testing.T) {
	file := asJPEG(t, scaled(noise(12, 9), image.Pt(320, 240)))
	full, _ := decode(file, need{whole, maxOutputPixels})
	want := full.resized(image.Pt(40, 30)).planes[0].pix
	for side := 2; side < blockSide; side++ {
		reduced, err := decode(file, need{whole, 1199 * side * side})
		if err != nil || reduced.planes[0].size.X != 40*side {
			t.Fatalf("%d/8 is %v: %v", side, reduced.planes[0].size, err)
		}
		for i, got := range reduced.resized(image.Pt(40, 30)).planes[0].pix {
			if max(got, want[i])-min(got, want[i]) > 5 {
				t.Fatalf("at %d/8, pixel %d is %d, want %d", side, i, got, want[i])
			}
		}
	}
}

func TestAJPEGThatLacksOnlyItsEndMarkerIsRead(t *testing.T) {
	file := asJPEG(t, noise(16, 16))
	if _, err := decode(file[:len(file)-2], need{whole, 100}); err != nil {
		t.Error(err)
	}
}

func TestVeryUnevenCountsGetCodesOfLegalLength(t *testing.T) {
	var counts [256]int
	for symbol := range 25 {
		counts[symbol] = 1 << symbol
	}
	table := bestHuffman(counts)
	if _, _, ok := parseHuffman(append(table.counts[:], table.symbols...)); !ok || len(table.symbols) != 25 {
		t.Fatalf("got %+v", table)
	}
	for symbol, c := range table.all() {
		if int(c.bits) == 1<<c.length-1 {
			t.Errorf("symbol %d has the forbidden code of all ones", symbol)
		}
	}
}
