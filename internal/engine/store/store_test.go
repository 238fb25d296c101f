package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	bolt "go.etcd.io/bbolt"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newStore(t *testing.T) (*Store, string) {
	path := filepath.Join(t.TempDir(), "data", "tocsin.db")
	s, err := Open(path, time.Second)
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s, path
}

func batchOf(first, last int) *Batch {
	b := NewBatch(Mark{Head: audit.Head{Seq: uint64(last)}})
	for n := first; n <= last; n++ {
		b.Lines = append(b.Lines, fmt.Append(nil, n))
	}
	return b
}

func TestACommitIsWholeAndCanBeRepeated(t *testing.T) {
	s, _ := newStore(t)
	good := batchOf(1, 2)
	good.Rows["kept"], good.Rows["gone"] = []byte("1"), nil
	must(t, s.Commit(good))
	must(t, s.Commit(good))

	bad := batchOf(3, 3)
	bad.Rows["kept"], bad.Revisions[""] = nil, []byte("bbolt refuses an empty key")
	if s.Commit(bad) == nil {
		t.Fatal("the bad batch was taken")
	}
	lines := 0
	must(t, s.Lines(func([]byte) error { lines++; return nil }))
	rows, err := s.Rows()
	must(t, err)
	mark, err := s.Mark()
	must(t, err)
	if lines != 2 || mark.Head.Seq != 2 || !cmp.Equal(rows, map[string][]byte{"kept": []byte("1")}) {
		t.Errorf("%d lines, head %d, rows %q", lines, mark.Head.Seq, rows)
	}
}

func TestASlowReaderHoldsUpNoCommit(t *testing.T) {
	s, _ := newStore(t)
	must(t, s.Commit(batchOf(1, 1500)))
	seen := 0
	must(t, s.Lines(func(line []byte) error {
		if seen++; string(line) != fmt.Sprint(seen) {
			return fmt.Errorf("line %d is %s", seen, line)
		}
		if seen != 700 {
			return nil
		}
		// Growing the file would wait for ever on an open read.
		big := batchOf(1501, 1501)
		big.Rows["big"] = make([]byte, 8<<20)
		return s.Commit(big)
	}))
	if seen != 1500 {
		t.Errorf("saw %d lines", seen)
	}
}

func TestOpenRefusesWhatItMustNotTouch(t *testing.T) {
	s, path := newStore(t)
	if _, err := Open(path, time.Millisecond); !errors.Is(err, ErrLocked) {
		t.Errorf("a second Open gave %v", err)
	}
	must(t, s.file.db.Update(func(tx *bolt.Tx) error { return tx.Bucket(bucketMeta).Put(keyFormat, []byte("2")) }))
	must(t, s.Close())
	if _, err := Open(path, time.Second); !errors.Is(err, ErrNewer) {
		t.Errorf("a later format gave %v", err)
	}
}

func TestDamageIsAnErrorAndNotACrash(t *testing.T) {
	s, path := newStore(t)
	must(t, s.Commit(batchOf(1, 1500)))
	must(t, s.Close())
	file, err := os.ReadFile(path)
	must(t, err)
	copy(file[2*os.Getpagesize():], bytes.Repeat([]byte{0xff}, len(file)))
	must(t, os.WriteFile(path, file, 0o600))
	if _, err := OpenReadOnly(path, time.Second); err == nil {
		t.Error("a ruined store opened")
	}
}
