package main

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// capped runs tocsin in the folder, where the kernel gives it no more than memoryCapMB.
func (s *station) capped(args string) (output string, status int) {
	script := fmt.Sprintf(`ulimit -d %d && exec "$0" "$@"`, memoryCapMB<<10)
	cmd := exec.CommandContext(s.context(), "sh", append([]string{"-c", script, program, "--dir", "."}, strings.Fields(args)...)...)
	cmd.Dir = s.dir
	out, _ := cmd.CombinedOutput()
	return string(out), cmd.ProcessState.ExitCode()
}

func TestFilesPastALimitAreRefusedWithinTheMemoryCap(t *testing.T) {
	t.Parallel()
	const (
		check = "policy check"
		fence = `geofence "f" { file = "map" }`
		kml   = `<kml><Document>`
		alert = `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">`
	)
	repeat := strings.Repeat
	backup := `{"format":1,"files":{"data/tocsin.dump":"` + repeat("0", 64) + `"}}`
	for _, c := range []struct{ name, args, policy, file, want string }{
		{"a zip bomb as a map", check, fence, zipBomb("doc.kml", 4096, ""), "128 MB"},
		{"a smaller one", check, fence, zipBomb("doc.kml", 127, ""), "64 MB of text"},
		{"a zip bomb as a backup", "restore --check policies/map", "", zipBomb("data/tocsin.dump", 4096, backup), "unpacks to more than"},
		{"deep HCL", check, "dispatch { max_open = " + repeat("[", 1_000_000), "", "nest"},
		{"a long run of HCL operators", check, "dispatch { max_open = " + repeat("-", 100_000) + "1 }", "", "nest"},
		{"a deep condition", check, fmt.Sprintf(`route "r" { when = "%s" }`, repeat("(", 100_000)), "", "2000"},
		{"deep GeoJSON", check, fence, `{"features":` + repeat("[", 8<<20), "levels deep"},
		{"deep KML", check, fence, kml + repeat("<a>", 8<<20), "levels deep"},
		{"an endless tag in KML", check, fence, kml + "<a" + repeat(` a=""`, 6<<20), "attributes"},
		{"deep CAP", "alert send policies/map", "", alert + repeat("<a>", 1<<20), "deep"},
		{"an endless tag in CAP", "alert send policies/map", "", alert + "<a" + repeat(` a=""`, 1_000_000), "attributes"},
		{"an endless line in an export", "audit verify --log policies/map", "", repeat("{", 8<<20), "long"},
		{"an endless line in a log", "policy dry-run --against policies --log policies/map", "", repeat("{", 8<<20), "is not a table"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newStation(t)
			s.writePolicy(townPolicy + c.policy + "\n")
			s.must(os.WriteFile(filepath.Join(s.dir, "policies", "map"), []byte(c.file), 0o644))
			if out, status := s.capped(c.args); status != 1 || !strings.Contains(out, c.want) {
				t.Errorf("status %d, and no %q in: %.600s", status, c.want, out)
			}
		})
	}
}

// The cap would count the memory that a plugin's sandbox reserves and never touches.
func TestAPixelBombIsRefused(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	photo := filepath.Join(s.dir, "bomb.png")
	s.must(os.WriteFile(photo, pixelBomb(), 0o644))
	_, status := s.command("field", "pack", "--photo", photo, "--out", filepath.Join(s.dir, "out.jpg"))
	if status != 1 || !strings.Contains(s.log.String(), "too large at 1000000 by 1000000 pixels") {
		t.Errorf("status %d: %s", status, s.log.String())
	}
}

// zipBomb holds a file of zeros, and a backup's manifest if one is given.
func zipBomb(name string, mebibytes int, manifest string) string {
	var block, archive bytes.Buffer
	packer, _ := flate.NewWriter(&block, flate.BestCompression)
	_, _ = packer.Write(make([]byte, 1<<20))
	_ = packer.Flush()
	packed := append(bytes.Repeat(block.Bytes(), mebibytes), 3, 0) // an empty last block

	w := zip.NewWriter(&archive)
	entry, _ := w.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, CompressedSize64: uint64(len(packed)), UncompressedSize64: uint64(mebibytes) << 20})
	_, _ = entry.Write(packed)
	if manifest != "" {
		entry, _ = w.Create("tocsin-backup.json")
		_, _ = entry.Write([]byte(manifest))
	}
	_ = w.Close()
	return archive.String()
}

// pixelBomb is a PNG that claims a million pixels each way.
func pixelBomb() []byte {
	png := []byte("\x89PNG\r\n\x1a\n")
	for _, chunk := range []string{"IHDR\x00\x0f\x42\x40\x00\x0f\x42\x40\x08\x02\x00\x00\x00", "IDAT\x78\x9c\x03\x00\x00\x00\x00\x01", "IEND"} {
		png = append(binary.BigEndian.AppendUint32(png, uint32(len(chunk)-len("IHDR"))), chunk...)
		png = binary.BigEndian.AppendUint32(png, crc32.ChecksumIEEE([]byte(chunk)))
	}
	return png
}
