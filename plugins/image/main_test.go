package main

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
)

func TestABudgetIsNearlyFilledAndNeverPassed(t *testing.T) {
	file := asJPEG(t, noise(320, 240))
	for _, budget := range []int{0, minBytes, 1000, 40_000} {
		fitted, m := mustFit(t, sdk.Media{Data: file, MaxBytes: budget})
		if want := cmp.Or(budget, 10_000); len(fitted.Data) > want || len(fitted.Data) < want*9/10 {
			t.Errorf("%d bytes for a budget of %d", len(fitted.Data), want)
		}
		if size := m.Bounds().Size(); size != image.Pt(fitted.Width, fitted.Height) || max(3*size.X-4*size.Y, 4*size.Y-3*size.X) > 4 {
			t.Errorf("it is %v, and said to be %d by %d", size, fitted.Width, fitted.Height)
		}
	}
}

func TestOddShapesFitAndAreNeverEnlarged(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {17, 3}, {1, 9000}, {9000, 2}, {60_000, 1}} {
		for _, file := range [][]byte{asJPEG(t, noise(size.X, size.Y)), asPNG(t, noise(size.X, size.Y))} {
			fitted, m := mustFit(t, sdk.Media{Data: file, MaxBytes: minBytes})
			if len(fitted.Data) > minBytes || !m.Bounds().In(image.Rectangle{Max: size}) {
				t.Errorf("%v became %v in %d bytes", size, m.Bounds().Size(), len(fitted.Data))
			}
		}
	}
}

func TestEveryOrientationIsSetUprightBeforeItIsCropped(t *testing.T) {
	stored := quarters(96, 64, "RGBK")
	plainJPEG, plainPNG := asJPEG(t, stored), asPNG(t, stored)
	const afterHeader = len(pngSignature) + 25
	for number, want := range []string{"RGBK", "RGBK", "GRKB", "KBGR", "BKRG", "RBGK", "BRKG", "KGBR", "GKRB", "RGBK"} {
		size := image.Pt(96, 64)
		if 5 <= number && number <= 8 {
			size = image.Pt(64, 96)
		}
		for _, file := range [][]byte{
			withSegment(plainJPEG, markerEXIF, exifPrefix+string(exif(binary.BigEndian, uint16(number)))),
			slices.Concat(plainPNG[:afterHeader], chunk("eXIf", exif(binary.LittleEndian, uint16(number))), plainPNG[afterHeader:]),
		} {
			if _, m := mustFit(t, sdk.Media{Data: file}); quartersOf(m) != want || m.Bounds().Size() != size {
				t.Errorf("orientation %d gives %s at %v, want %s", number, quartersOf(m), m.Bounds().Size(), want)
			}
			_, m := mustFit(t, sdk.Media{Data: file, Crop: &sdk.Region{Left: 0.5, Width: 0.5, Height: 0.5}})
			if quartersOf(m) != strings.Repeat(want[1:2], 4) || m.Bounds().Size() != size.Div(2) {
				t.Errorf("the top right of orientation %d is %s at %v", number, quartersOf(m), m.Bounds().Size())
			}
		}
	}
}

func TestNoMetadataIsKept(t *testing.T) {
	plain := asJPEG(t, noise(32, 32))
	tagged := append(withSegment(withSegment(plain, markerEXIF, exifPrefix+"GPS 40.29"), 0xfe, "a comment"), "a trailing video"...)
	want, _ := mustFit(t, sdk.Media{Data: plain})
	if got, _ := mustFit(t, sdk.Media{Data: tagged}); !bytes.Equal(got.Data, want.Data) {
		t.Errorf("metadata changed the result: %q", got.Data)
	}
}

func TestTransparencyIsLaidOnWhite(t *testing.T) {
	if _, m := mustFit(t, sdk.Media{Data: asPNG(t, quarters(601, 403, ".rBK")), MaxBytes: 1500}); quartersOf(m) != "WPBK" {
		t.Errorf("got %s", quartersOf(m))
	}
}

func TestThePreviewIsATinyCopy(t *testing.T) {
	file := withSegment(asJPEG(t, quarters(320, 240, "RGBK")), markerEXIF, exifPrefix+string(exif(binary.LittleEndian, 6)))
	fitted, _ := mustFit(t, sdk.Media{Data: file, PreviewBytes: 600})
	if got := quartersOf(mustDecode(t, fitted.Preview)); got != "BRKG" || len(fitted.Preview) > 600 {
		t.Errorf("got %s in %d bytes", got, len(fitted.Preview))
	}
}

func TestAClipIsLeftToOtherPlugins(t *testing.T) {
	if fitted, err := call(t, sdk.Media{Type: "audio/wav", Data: []byte("RIFF")}); err != nil || fitted != nil {
		t.Errorf("got %+v, %v", fitted, err)
	}
}

// patched overwrites the bytes of a JPEG from its frame's marker on.
func patched(file []byte, with ...byte) []byte {
	file = bytes.Clone(file)
	copy(file[bytes.Index(file, []byte{0xff, markerBaseline})+1:], with)
	return file
}

func TestARefusalNamesItsCause(t *testing.T) {
	goodJPEG, goodPNG := asJPEG(t, noise(64, 64)), asPNG(t, noise(64, 64))
	pngOf := func(width, height uint32) []byte {
		header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, width), height)
		return slices.Concat([]byte(pngSignature), chunk("IHDR", append(header, 8, 6, 0, 0, 0)))
	}
	scan := bytes.Index(goodJPEG, []byte{0xff, markerScan})
	for i, c := range []struct {
		media sdk.Media
		want  string
	}{
		{sdk.Media{}, "empty file"},
		{sdk.Media{Data: []byte("hello")}, "not a JPEG or PNG"},
		{sdk.Media{Data: []byte("\x00\x00\x00\x18ftypheic"), Type: "image/jpeg"}, "HEIC"},
		{sdk.Media{Data: []byte("RIFF\x00\x00\x00\x00WEBPVP8 ")}, "WebP"},
		{sdk.Media{Data: goodJPEG[:100]}, "cut short"},
		{sdk.Media{Data: goodJPEG[:len(goodJPEG)-100]}, "cut short"},
		{sdk.Media{Data: goodPNG[:len(goodPNG)-100]}, "cut short"},
		{sdk.Media{Data: slices.Concat(goodPNG[:200], []byte("oops"), goodPNG[204:])}, "damaged"},
		{sdk.Media{Data: patched(goodJPEG, 0xc9)}, "arithmetic"},
		{sdk.Media{Data: patched(goodJPEG, markerBaseline, 0, 17, 8, 0xea, 0x60, 0xea, 0x60)}, "too large at 60000 by 60000"},
		{sdk.Media{Data: patched(goodJPEG, markerBaseline, 0, 17, 8, 0x1f, 0x40, 0x1f, 0x40)}, "damaged"},
		{sdk.Media{Data: slices.Concat(goodJPEG[:scan], bytes.Repeat(goodJPEG[scan:len(goodJPEG)-2], 33))}, "over 32 scans"},
		{sdk.Media{Data: pngOf(30_000, 30_000)}, "too large at 30000 by 30000"},
		{sdk.Media{Data: pngOf(1<<31-1, 1<<31-1)}, "too large"},
		{sdk.Media{Data: goodJPEG, MaxBytes: 50}, "from 400 to 200000 bytes"},
		{sdk.Media{Data: goodJPEG, PreviewBytes: -1}, "the preview's budget"},
		{sdk.Media{Data: goodJPEG, Crop: &sdk.Region{Left: 0.6, Width: 0.5, Height: 1}}, "leaves the photo"},
		{sdk.Media{Data: goodJPEG, Crop: &sdk.Region{}}, "crop is empty"},
	} {
		if _, err := call(t, c.media); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i, err, c.want)
		}
	}
}

func FuzzAnyFileIsFittedOrRefused(f *testing.F) {
	small := asJPEG(f, noise(24, 17))
	f.Add(withSegment(small, markerEXIF, exifPrefix+string(exif(binary.BigEndian, 6))), uint8(0), uint8(255))
	f.Add(asPNG(f, noise(9, 9)), uint8(100), uint8(1))
	for _, file := range goSamples("*progressive.jpeg") {
		f.Add(file, uint8(30), uint8(100))
	}
	f.Fuzz(func(t *testing.T, file []byte, left, width uint8) {
		crop := sdk.Region{Left: float64(left) / 255, Width: float64(width) / 255, Height: 1}
		fitted, err := transform(sdk.Media{Data: file, MaxBytes: minBytes, Crop: &crop})
		if err == nil && (len(fitted.Data) > minBytes || mustDecode(t, fitted.Data).Bounds().Dx() != fitted.Width) {
			t.Errorf("%d bytes, %d wide", len(fitted.Data), fitted.Width)
		}
	})
}
