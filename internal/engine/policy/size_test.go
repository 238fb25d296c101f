package policy

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/tocsin-mesh/tocsin/internal/hcltext"
)

const sizedTown = "town \"Any\" { timezone = \"UTC\" }\nresponder \"r\" { node = 1 }\n"

func allocatedBy(do func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	do()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAFileOfMarksIsRefusedWithLittleMemory(t *testing.T) {
	for unit, want := range map[string]string{"[": "nested", "-": "nested", "1,": "words and marks", "\n": "words and marks"} {
		file := File{Name: "a.hcl", Data: []byte("a = [" + strings.Repeat(unit, 1_000_000/len(unit)))}
		var problems Problems
		used := allocatedBy(func() { _, problems = Format(file) })
		if !strings.Contains(problems.Error(), want) || used > 32<<20 {
			t.Errorf("%q took %d MB, and gave %.200v", unit, used>>20, problems)
		}
	}
}

func TestAPolicysFilesShareOneLimit(t *testing.T) {
	blanks, prose := strings.Repeat(" ", MaxFileBytes), "#"+strings.Repeat(" word", maxPieces/4)
	for content, want := range map[string]string{blanks: "4 MiB", prose: "words and marks"} {
		var files []File
		folder := fstest.MapFS{}
		for i := range 5 {
			files = append(files, File{Name: fmt.Sprint(i, ".hcl"), Data: []byte(content)})
			folder[files[i].Name] = &fstest.MapFile{Data: files[i].Data}
		}
		if _, problems := Compile(Assemble(files, nil)); !strings.Contains(problems.Error(), want) {
			t.Errorf("no %q in %.200v", want, problems)
		}
		if _, err := Read(folder, ""); (err != nil) != (content == blanks) {
			t.Errorf("reading gave %v", err)
		}
	}
}

// BenchmarkLargestPolicy compiles policies that are just within maxPieces.
func BenchmarkLargestPolicy(b *testing.B) {
	for name, block := range map[string]string{
		"responders": "responder \"r%[1]d\" {\n node = 1%[1]d\n roles = [\"fire\"]\n}\n",
		"routes":     "route \"r%[1]d\" {\n when = \"minute == %[1]d\"\n page = [everyone]\n}\n",
		"fences":     "geofence \"f%[1]d\" {\n center = { lat = 40.%[1]d, lon = -74 }\n radius = \"1km\"\n}\n",
	} {
		source := []byte(sizedTown)
		for i := range maxPieces/hcltext.Pieces(fmt.Appendf(nil, block, 1)) - 10 {
			source = fmt.Appendf(source, block, i)
		}
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if p, problems := Compile(Assemble([]File{{Name: "a.hcl", Data: source}}, nil)); p == nil {
					b.Fatalf("%.300v", problems)
				}
			}
		})
	}
}
