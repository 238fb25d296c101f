package store

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func every([]byte, Mark) bool { return true }

// A meddler does something in the middle of a dump, while that waits for it.
type meddler struct {
	bytes.Buffer
	do func()
}

func (m *meddler) Write(p []byte) (int, error) {
	if m.do != nil {
		m.do()
		m.do = nil
	}
	return m.Buffer.Write(p)
}

func filled(t *testing.T) *Store {
	s, _ := newStore(t)
	b := batchOf(1, 9000)
	b.Rows["tab\tand\nline"], b.Rows["plain"] = []byte("é\r\n"), []byte("1")
	b.Blobs["empty"], b.Blobs["binary"], b.Archive[7] = []byte{}, []byte{0, 0xff}, []byte("{}")
	must(t, s.Commit(b))
	return s
}

func TestADumpIsOfOneMomentAndHoldsUpNoCommit(t *testing.T) {
	s := filled(t)
	want, err := s.Rows()
	must(t, err)
	dump := &meddler{do: func() {
		big := batchOf(9001, 9001) // growing the file would wait for ever on an open read
		big.Rows["plain"] = make([]byte, 8<<20)
		must(t, s.Commit(big))
	}}
	must(t, s.Dump(dump, every))

	path := filepath.Join(t.TempDir(), "copy")
	must(t, Load(path, bytes.NewReader(dump.Bytes())))
	loaded, err := Open(path, time.Second)
	must(t, err)
	defer loaded.Close()
	got, err := loaded.Rows()
	must(t, err)
	var again bytes.Buffer
	must(t, loaded.Dump(&again, every))
	if _, last, _ := loaded.Span(); last != 9000 || !cmp.Equal(got, want) || !bytes.Equal(again.Bytes(), dump.Bytes()) {
		t.Errorf("the copy ends at %d, with rows %.100q", last, got)
	}
	if Load(path, &again) == nil {
		t.Error("a store was loaded over another")
	}
}

func TestADumpThatPruningOvertakesFails(t *testing.T) {
	s := filled(t)
	dump := &meddler{do: func() { must(t, s.CutLog(t.Context(), 8990)) }}
	if err := s.Dump(dump, every); !errors.Is(err, ErrOvertaken) || s.Damage() != nil {
		t.Errorf("got %v, and the damage is %v", err, s.Damage())
	}
}

func TestWipingWhileCommitsGoOnHarmsNothing(t *testing.T) {
	s := filled(t)
	must(t, s.CutLog(t.Context(), 8990))
	wiped := make(chan error)
	go func() {
		var err error
		for range 20 {
			err = errors.Join(err, s.Wipe(t.Context()))
		}
		wiped <- err
	}()
	for first := 9001; first < 11000; first += 100 {
		must(t, s.Commit(batchOf(first, first+99)))
		must(t, s.Dump(io.Discard, every))
	}
	must(t, <-wiped)
	must(t, s.Dump(io.Discard, every))
	must(t, s.Close())
	must(t, Check(s.path))
}

func TestADumpFromALaterReleaseSaysSo(t *testing.T) {
	err := Load(filepath.Join(t.TempDir(), "copy"), strings.NewReader(dumpHead+"\nmeta\t=format\t=2\nnovel\t=a\t=b\nend\n"))
	if !errors.Is(err, ErrNewer) {
		t.Error(err)
	}
}

func FuzzReadDump(f *testing.F) {
	f.Add(dumpHead + "\nlog\t~AAAAAAAAAAE=\t={}\nstate\t=a\t\"b\\n\"\nend\n")
	f.Fuzz(func(t *testing.T, dump string) {
		_ = readDump(strings.NewReader(dump), func(entries []entry) error {
			for _, e := range entries {
				if again, err := decodeField([]byte(encodeField(e.value))); err != nil || e.value == nil || !bytes.Equal(again, e.value) {
					t.Errorf("%q came back as %q: %v", e.value, again, err)
				}
			}
			return nil
		})
	})
}
