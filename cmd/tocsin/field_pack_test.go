package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func fieldPack(t *testing.T, args ...string) ([]byte, error) {
	var out bytes.Buffer
	cmd := fieldPackCommand()
	cmd.SetArgs(args)
	cmd.SetOut(&out)
	cmd.SetErr(new(bytes.Buffer))
	err := cmd.ExecuteContext(t.Context())
	return out.Bytes(), err
}

func TestPackWritesAPhotoAndItsPreviewWithNoGatewayFolder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var original bytes.Buffer
	err := png.Encode(&original, image.NewGray(image.Rect(0, 0, 80, 60)))
	if err := errors.Join(err, os.WriteFile(filepath.Join(dir, "in.png"), original.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	printed := shell(t, dir, "tocsin field pack --photo in.png --out out.jpg --preview tiny.jpg --crop 0,0,50,100 --json")
	var got packedPhoto
	if err := json.Unmarshal([]byte(printed), &got); err != nil || got.Width != 40 || got.Height != 60 {
		t.Fatalf("%s: %v", printed, err)
	}
	for name, size := range map[string]int{"out.jpg": got.Bytes, "tiny.jpg": got.PreviewBytes} {
		file, _ := os.ReadFile(filepath.Join(dir, name))
		if _, err := jpeg.Decode(bytes.NewReader(file)); err != nil || len(file) != size {
			t.Errorf("%s has %d bytes, and was said to have %d: %v", name, len(file), size, err)
		}
	}
}

func TestPackWritesARecordingsTranscript(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"text":"The barn is on fire."}`)
	}))
	defer server.Close()
	in, out := filepath.Join(t.TempDir(), "in.pcm"), filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(in, bytes.Repeat([]byte{0, 0, 0, 32, 0, 0, 0, 224}, 4000), 0o600); err != nil {
		t.Fatal(err)
	}
	printed, err := fieldPack(t, "--voice", in, "--out", out, "--transcribe", server.URL)
	if written, _ := os.ReadFile(out); err != nil || string(written) != "The barn is on fire." {
		t.Errorf("wrote %q and printed %q: %v", written, printed, err)
	}
}

func TestPackRefusesFlagsThatMakeNoSense(t *testing.T) {
	for args, want := range map[string]string{
		"--out b":                     "--photo or --voice",
		"--photo a --voice b --out c": "--photo or --voice",
		"--photo a":                   "--out",
		"--photo main.go --out ./main.go --budget 0": "must differ",
		"--photo a --out b --budget 0":               "--budget",
		"--photo a --out b --crop 1,2":               "in percent",
		"--voice a --out b --preview c":              "only a photo",
	} {
		if _, err := fieldPack(t, strings.Fields(args)...); !errors.As(err, new(usageError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}
