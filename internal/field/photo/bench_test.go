package photo

import (
	"bytes"
	"image"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"runtime/debug"
	"strconv"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
)

// grainy is a gradient with noise, which makes a JPEG as large as a camera's.
func grainy(width, height, grain int) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	random := rand.New(rand.NewPCG(1, 2))
	for i := range width * height {
		x, y, noise := i%width, i/width, random.IntN(grain)
		copy(m.Pix[4*i:], []byte{byte(x*200/width + noise), byte(y*200/height + noise), byte((x^y)&128 + noise), 255})
	}
	return m
}

func asJPEG(t testing.TB, m image.Image) []byte {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, m, &jpeg.Options{Quality: 92}); err != nil {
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

func asProgressive(t testing.TB, m image.Image) []byte {
	cmd := exec.Command("jpegtran", "-progressive")
	cmd.Stdin = bytes.NewReader(asJPEG(t, m))
	file, err := cmd.Output()
	if err != nil {
		t.Skip("this needs jpegtran:", err)
	}
	return file
}

// megabytes reads a figure of the process's memory from Linux.
func megabytes(b *testing.B, name string) float64 {
	status, _ := os.ReadFile("/proc/self/status")
	match := regexp.MustCompile(name + `:\s+(\d+) kB`).FindSubmatch(status)
	if match == nil {
		b.Skip("this needs Linux")
	}
	kibibytes, _ := strconv.ParseFloat(string(match[1]), 64)
	return kibibytes * 1024 / 1e6
}

// BenchmarkTwelveMegapixels reports how far resident memory rose, and how much of that stayed.
func BenchmarkTwelveMegapixels(b *testing.B) {
	host := wasm.NewHost(wasm.Options{CacheDir: wasm.UserCacheDir()})
	defer host.Close()
	plugin, err := load(b.Context(), host)
	if err != nil {
		b.Fatal(err)
	}
	for _, format := range []struct {
		name   string
		grain  int
		encode func(testing.TB, image.Image) []byte
	}{{"baseline", 20, asJPEG}, {"progressive", 20, asProgressive}, {"png", 2, asPNG}} {
		b.Run(format.name, func(b *testing.B) {
			file := format.encode(b, grainy(4032, 3024, format.grain))
			debug.FreeOSMemory()
			if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
				b.Skip("the peak of memory cannot be reset:", err)
			}
			before := megabytes(b, "VmRSS")
			for b.Loop() {
				if _, err := fit(b.Context(), plugin, file, Options{PreviewBytes: PreviewBytes}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/photo")
			b.ReportMetric(float64(len(file))/1e6, "file-MB")
			b.ReportMetric(megabytes(b, "VmHWM")-before, "peak-MB")
			debug.FreeOSMemory()
			b.ReportMetric(megabytes(b, "VmRSS")-before, "kept-MB")
		})
	}
}
