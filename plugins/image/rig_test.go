package main

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/sdktest"
)

var palette = map[byte]color.NRGBA{
	'R': {220, 20, 20, 255}, 'G': {20, 200, 20, 255}, 'B': {20, 20, 220, 255},
	'K': {0, 0, 0, 255}, 'W': {255, 255, 255, 255}, 'P': {255, 127, 127, 255},
	'.': {0, 0, 0, 0}, 'r': {255, 0, 0, 128},
}

// quarters paints the top left, top right, bottom left and bottom right from the palette.
func quarters(width, height int, names string) image.Image {
	m := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		x, y := i%width, i/width
		m.SetNRGBA(x, y, palette[names[2*y/height*2+2*x/width]])
	}
	return m
}

// quartersOf is the reverse of quarters, with "?" for a colour that is not in the palette.
func quartersOf(m image.Image) string {
	names, size := []byte("????"), m.Bounds().Size()
	for i := range names {
		got := m.At(size.X*(1+i%2*2)/4, size.Y*(1+i/2*2)/4)
		for name, want := range palette {
			if want.A == 255 && distance(got, want) < 20 {
				names[i] = name
			}
		}
	}
	return string(names)
}

func distance(a, b color.Color) int {
	apart := func(a, b uint32) int { return int(max(a, b)-min(a, b)) >> 8 }
	redA, greenA, blueA, _ := a.RGBA()
	redB, greenB, blueB, _ := b.RGBA()
	return max(apart(redA, redB), apart(greenA, greenB), apart(blueA, blueB))
}

func noise(width, height int) image.Image {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	random := rand.New(rand.NewPCG(1, 2))
	for i := range width * height {
		binary.BigEndian.PutUint32(m.Pix[4*i:], random.Uint32()|0xff)
	}
	return m
}

func asJPEG(t testing.TB, m image.Image) []byte {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, m, &jpeg.Options{Quality: 90}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func asPNG(t testing.TB, m image.Image) []byte {
	var file bytes.Buffer
	if err := png.Encode(&file, m); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// exif has another tag before the orientation.
func exif(order binary.AppendByteOrder, orientation uint16) []byte {
	data := []byte("MM\x00*")
	if order == binary.LittleEndian {
		data = []byte("II*\x00")
	}
	data = order.AppendUint16(order.AppendUint32(data, 8), 2)
	for _, tag := range [][2]uint16{{0x0100, 3}, {0x0112, orientation}} {
		data = order.AppendUint32(order.AppendUint16(order.AppendUint16(data, tag[0]), 3), 1)
		data = append(order.AppendUint16(data, tag[1]), 0, 0)
	}
	return append(data, 0, 0, 0, 0)
}

func withSegment(file []byte, marker byte, content string) []byte {
	return slices.Concat(file[:2], appendSegment(nil, marker, []byte(content)), file[2:])
}

func chunk(kind string, content []byte) []byte {
	body := append([]byte(kind), content...)
	framed := append(binary.BigEndian.AppendUint32(nil, uint32(len(content))), body...)
	return binary.BigEndian.AppendUint32(framed, crc32.ChecksumIEEE(body))
}

func call(t *testing.T, m sdk.Media) (*sdk.Media, error) {
	response, err := sdktest.New(t, plugin, `{}`).Call(sdk.Request{Hook: sdk.HookMedia, Media: &m})
	return response.Media, err
}

func mustFit(t *testing.T, m sdk.Media) (*sdk.Media, image.Image) {
	t.Helper()
	fitted, err := call(t, m)
	if err != nil {
		t.Fatal(err)
	}
	return fitted, mustDecode(t, fitted.Data)
}

func mustDecode(t *testing.T, file []byte) image.Image {
	t.Helper()
	m, err := jpeg.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return m
}
