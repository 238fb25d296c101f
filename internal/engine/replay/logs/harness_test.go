package logs

import (
	"errors"
	"io"
	"strings"
	"testing"
	"time"
	_ "time/tzdata" // the tests do not depend on the machine's zones
)

var newYork, _ = time.LoadLocation("America/New_York")

func township() Options {
	return Options{Zone: newYork, Known: []string{"fire", "ems", "police", "help", "water_rescue"}}
}

// A reading is all that came of one file.
type reading struct {
	*Log
	events []*Event
}

func tryRead(r io.Reader, o Options) (reading, error) {
	l, err := Open(r, o)
	got := reading{Log: l}
	for err == nil {
		var e *Event
		if e, err = l.Next(); err == nil {
			got.events = append(got.events, e)
		} else if errors.Is(err, io.EOF) {
			return got, nil
		}
	}
	return got, err
}

func read(t *testing.T, file string, o Options) reading {
	t.Helper()
	got, err := tryRead(strings.NewReader(file), o)
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func (r reading) wantNote(t *testing.T, part string) {
	t.Helper()
	if notes := strings.Join(r.Notes(), "\n"); !strings.Contains(notes, part) {
		t.Errorf("no note says %q:\n%s", part, notes)
	}
}

// wantBad checks all the bad lines, each by a part of its reason.
func (r reading) wantBad(t *testing.T, want ...BadLine) {
	t.Helper()
	n, got := r.Bad()
	if n != len(want) {
		t.Fatalf("bad lines: got %v, want %v", got, want)
	}
	for i, w := range want {
		if got[i].Line != w.Line || !strings.Contains(got[i].Reason, w.Reason) {
			t.Errorf("bad line: got %v, want %v", got[i], w)
		}
	}
}

func wantRefusal(t *testing.T, file string, o Options, parts ...string) {
	t.Helper()
	_, err := tryRead(strings.NewReader(file), o)
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one that says %q", err, part)
		}
	}
}
