package store

import (
	"bytes"
	"testing"
)

func TestLinesBetweenIncludesBothEnds(t *testing.T) {
	s, _ := newStore(t)
	must(t, s.Commit(batchOf(1, 5)))
	for span, want := range map[[2]uint64]string{{2, 4}: "2 3 4", {5, 9}: "5", {6, 9}: "", {3, 2}: ""} {
		lines, err := s.LinesBetween(span[0], span[1])
		if got := string(bytes.Join(lines, []byte(" "))); err != nil || got != want {
			t.Errorf("lines %v are %q (%v), want %q", span, got, err, want)
		}
	}
}
