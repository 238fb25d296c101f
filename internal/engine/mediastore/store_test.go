package mediastore

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

var (
	secret = []byte("a photo of somebody's kitchen")
	key    = transfer.Key{Device: 0xa1, Ref: transfer.Ref{Report: 1 << 31, Check: 3}}
)

func open(dir string) *Store {
	s := New(filepath.Join(dir, "media"), filepath.Join(dir, "media.key"))
	s.SetLimits(Limits{Bytes: 1000, Items: 2})
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestItemsAndChunksOutlastARestartAndAreNeverPlainOnTheDisk(t *testing.T) {
	dir := t.TempDir()
	must(t, open(dir).Put("a", secret))
	must(t, open(dir).Append(key, &fieldpb.Chunk{Data: secret}))

	data, err := open(dir).Get("a")
	must(t, err)
	chunks, err := open(dir).Chunks()
	must(t, err)
	if !bytes.Equal(data, secret) || len(chunks[key]) != 1 || !bytes.Equal(chunks[key][0].GetData(), secret) {
		t.Errorf("read back %q and %v", data, chunks)
	}
	for _, name := range []string{"a.item", key.String() + ".part"} {
		stored, err := os.ReadFile(filepath.Join(dir, "media", name))
		if must(t, err); bytes.Contains(stored, []byte("kitchen")) {
			t.Errorf("%s is plain", name)
		}
	}
}

func TestAFullStoreRefusesAndDeletesNothing(t *testing.T) {
	dir := t.TempDir()
	must(t, open(dir).Put("a", make([]byte, 600)))
	s := open(dir)
	if err := s.Put("b", make([]byte, 600)); !errors.Is(err, ErrFull) {
		t.Errorf("past the bytes: %v", err)
	}
	must(t, s.Put("b", secret))
	if err := s.Put("c", secret); !errors.Is(err, ErrFull) {
		t.Errorf("past the count: %v", err)
	}
	must(t, s.Put("a", secret)) // a smaller one in its place
	must(t, s.Delete("b"))
	must(t, s.Put("c", secret))
	if _, err := open(dir).Get("b"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a deleted item: %v", err)
	}
}

func TestATornChunkCostsOnlyItself(t *testing.T) {
	dir := t.TempDir()
	s := open(dir)
	must(t, s.Append(key, &fieldpb.Chunk{Index: 1}))
	must(t, appendTo(s.path(key.String(), partialFile), []byte{0, 90, 1, 2}))
	s = open(dir)
	_, err := s.Chunks()
	must(t, errors.Join(err, s.Append(key, &fieldpb.Chunk{Index: 2})))
	chunks, err := open(dir).Chunks()
	if must(t, err); len(chunks[key]) != 2 || chunks[key][1].GetIndex() != 2 {
		t.Errorf("read back %v", chunks)
	}
}

func TestASwappedItemAndALostKeyAreNamed(t *testing.T) {
	dir := t.TempDir()
	s := open(dir)
	must(t, s.Put("a", secret))
	must(t, os.Rename(s.path("a", wholeFile), s.path("b", wholeFile)))
	if _, err := open(dir).Get("b"); err == nil || !strings.Contains(err.Error(), "b.item is damaged") {
		t.Errorf("one item's file as another's: %v", err)
	}
	must(t, os.Remove(s.keyFile))
	s = open(dir)
	if err := s.Put("c", secret); err == nil || !strings.Contains(err.Error(), "media.key is missing") {
		t.Errorf("without the key: %v", err)
	}
	must(t, os.Rename(s.dir, s.dir+".old"))
	must(t, s.Put("c", secret))
}

func FuzzRecords(f *testing.F) {
	s := open(f.TempDir())
	must(f, s.Append(key, &fieldpb.Chunk{Data: secret}))
	sound, err := os.ReadFile(s.path(key.String(), partialFile))
	must(f, err)
	f.Add([]byte{0, 1, 2})
	f.Fuzz(func(t *testing.T, tail []byte) {
		chunks, good := s.openRecords(append(bytes.Clone(sound), tail...), key.String()+partialFile)
		if len(chunks) == 0 || good != len(chunks)*len(sound) {
			t.Errorf("%d chunks from %d bytes", len(chunks), good)
		}
	})
}
