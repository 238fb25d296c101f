package main

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image/png"
	"math/rand/v2"
	"reflect"
	"testing"
)

// pngOfRows wraps filtered rows, in two IDAT chunks.
func pngOfRows(width, height uint32, colourType byte, rows []byte) []byte {
	var packed bytes.Buffer
	packer := zlib.NewWriter(&packed)
	_, _ = packer.Write(rows)
	_ = packer.Close()
	file := []byte(pngSignature)
	add := func(kind string, content []byte) {
		checked := append([]byte(kind), content...)
		file = append(binary.BigEndian.AppendUint32(file, uint32(len(content))), checked...)
		file = binary.BigEndian.AppendUint32(file, crc32.ChecksumIEEE(checked))
	}
	add("IHDR", append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, width), height), 8, colourType, 0, 0, 0))
	add("IDAT", packed.Next(5))
	add("IDAT", packed.Bytes())
	add("IEND", nil)
	return file
}

// randomRows are 37 pixels wide, and use each filter.
func randomRows(height, pixelBytes int) []byte {
	rowBytes := 1 + 37*pixelBytes
	rows := make([]byte, height*rowBytes)
	_, _ = rand.NewChaCha8([32]byte{}).Read(rows)
	for y := range height {
		rows[y*rowBytes] = byte(y % 5)
	}
	return rows
}

func TestAPNGReadByRowsIsWhatTheStandardReaderGives(t *testing.T) {
	for colourType, pixelBytes := range map[byte]int{2: 3, 6: 4} {
		file := pngOfRows(37, 41, colourType, randomRows(41, pixelBytes))
		for _, n := range []need{{whole, 1e6}, {whole, 100}, {area{span{0.2, 0.7}, span{0.3, 0.8}}, 50}} {
			got, err := decodePNG(file, n)
			want, wantErr := decodeRaster(png.Decode, file, orientationOf(nil), n)
			if err != nil || wantErr != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("type %d, %v: they differ: %v, %v", colourType, n, err, wantErr)
			}
		}
	}
}

func TestAPNGWithWrongRowsIsDamaged(t *testing.T) {
	flipped := pngOfRows(37, 41, 2, randomRows(41, 3))
	flipped[len(flipped)/2]++
	for name, file := range map[string][]byte{
		"too few":  pngOfRows(37, 41, 2, randomRows(40, 3)),
		"too many": pngOfRows(37, 41, 2, randomRows(42, 3)),
		"filter":   pngOfRows(1, 1, 2, []byte{5, 0, 0, 0}),
		"checksum": flipped,
	} {
		if _, err := decodePNG(file, need{area{span{0, 1}, span{0, 0.1}}, 100}); !errors.Is(err, errDamaged) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzPNGRows(f *testing.F) {
	f.Add([]byte{4, 1, 2, 3, 3, 9, 8, 7})
	f.Fuzz(func(t *testing.T, rows []byte) {
		file, all := pngOfRows(1, 2, 2, rows), need{whole, 100}
		got, err := decodePNG(file, all)
		want, wantErr := decodeRaster(png.Decode, file, orientationOf(nil), all)
		if (err == nil) != (wantErr == nil) || !reflect.DeepEqual(got, want) {
			t.Errorf("they differ: %v, %v", err, wantErr)
		}
	})
}
