package durable_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/durable"
)

func writing(text string, then error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, then)
	}
}

func TestAFileIsWholeOrUnchangedAndNoDraftIsLeft(t *testing.T) {
	dir := t.TempDir()
	path, broke := filepath.Join(dir, "file"), errors.New("it broke")
	check := func(err, wantErr error, want string) {
		t.Helper()
		got, _ := os.ReadFile(path)
		files, _ := os.ReadDir(dir)
		if !errors.Is(err, wantErr) || string(got) != want || len(files) != 1 {
			t.Errorf("error %v, content %q, files %v; want %v, %q and one file", err, got, files, wantErr, want)
		}
	}
	check(durable.Create(path, writing("first", nil)), nil, "first")
	check(durable.Create(path, writing("second", nil)), fs.ErrExist, "first")
	check(durable.Replace(path, writing("hal", broke)), broke, "first")
	check(durable.Replace(path, writing("third", nil)), nil, "third")
	check(durable.WriteFile(path, []byte("4")), nil, "4")
}
