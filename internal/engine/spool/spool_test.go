package spool

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func keep(t *testing.T, path string, packets ...hal.Event) {
	t.Helper()
	w, err := Append(path)
	must(t, err)
	for _, packet := range packets {
		must(t, w.Keep("radio", packet, hal.Reading{}))
	}
	must(t, w.Close())
}

func after(t *testing.T, path, id string) ([]Entry, int) {
	t.Helper()
	s, err := Open(path)
	must(t, err)
	defer s.Close()
	entries, damaged, err := s.After(id)
	must(t, err)
	return entries, damaged
}

func TestATornLineCostsNoOtherPacket(t *testing.T) {
	path := filepath.Join(t.TempDir(), "data", "spool")
	keep(t, path, hal.Text{Body: "!fire"}, hal.Text{Body: "torn"})
	info, err := os.Stat(path)
	must(t, err)
	must(t, os.Truncate(path, info.Size()-10))
	keep(t, path)
	keep(t, path, hal.Data{Payload: []byte{1}})

	entries, damaged := after(t, path, "")
	if len(entries) != 2 || damaged != 1 || entries[0].Input.Text.Body != "!fire" || entries[1].Data == nil || info.Mode().Perm() != 0o600 {
		t.Fatalf("%+v, %d damaged, mode %v", entries, damaged, info.Mode())
	}
	if rest, _ := after(t, path, entries[0].ID); len(rest) != 1 || rest[0].ID != entries[1].ID {
		t.Errorf("after the first come %+v", rest)
	}
}

func TestAnUnusedSpoolIsLockedAndThenLeavesNothingBehind(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "town", "data", "spool")
	w, err := Append(path)
	must(t, err)
	if _, err := Open(path); !errors.Is(err, ErrBusy) {
		t.Errorf("a second opening gave %v", err)
	}
	must(t, w.Close())
	if left, _ := os.ReadDir(dir); len(left) != 0 {
		t.Errorf("%v is left", left)
	}
}

func TestAFullSpoolIsRefusedAndLeftAsItIs(t *testing.T) {
	path := filepath.Join(t.TempDir(), "spool")
	must(t, os.WriteFile(path, make([]byte, maxBytes+1), 0o600))
	if _, err := Append(path); err == nil {
		t.Error("it was opened")
	}
	if _, damaged := after(t, path, ""); damaged != 1 {
		t.Errorf("%d lines are damaged", damaged)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(`{"id":"a","input":{"text":{"from":"!00000011","body":"!fire"}}}` + "\n{\n"))
	f.Fuzz(func(t *testing.T, file []byte) {
		entries, damaged, err := read(bytes.NewReader(file), "b")
		if err != nil || len(entries)+damaged > 1+bytes.Count(file, []byte("\n")) {
			t.Errorf("%d entries, %d damaged: %v", len(entries), damaged, err)
		}
	})
}
