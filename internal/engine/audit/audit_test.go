package audit

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"time"
)

func chain(t testing.TB, texts ...string) (lines [][]byte, head Head) {
	for _, text := range texts {
		line, err := head.Append(Entry{Type: "rx", Time: time.Date(2026, 3, 7, 22, 0, 0, 0, time.FixedZone("", -5*3600)), Revision: "abc", Fields: struct {
			Message string `json:"message"`
		}{text}})
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, line)
	}
	return lines, head
}

func verify(t testing.TB, lines [][]byte, end Head) Verdict {
	v, err := Verify(bytes.NewReader(bytes.Join(lines, []byte("\n"))), end)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// The hash was worked out with sha256sum, from the recipe in docs/audit.md.
func TestALineIsFlatJSONWithAKnownHash(t *testing.T) {
	lines, _ := chain(t, "a\nb")
	want := `{"type":"rx","ts":"2026-03-07T22:00:00.000-05:00","seq":1,"revision":"abc","message":"a\nb","hash":"783f573b2d01b326365f8215b69f38094a74b423682e3d3d5156b745e512a6f7"}`
	if string(lines[0]) != want || !json.Valid(lines[0]) {
		t.Errorf("got %s", lines[0])
	}
}

func TestAnyAlteredByteIsCaught(t *testing.T) {
	lines, head := chain(t, "one", "two", "three")
	if v := verify(t, lines, head); !v.OK || v.Lines != 3 || v.Head != head.Hash {
		t.Fatalf("an honest log gave %+v", v)
	}
	for n, line := range lines {
		for i := range line {
			line[i] ^= 1
			if v := verify(t, lines, head); v.OK || v.Lines != uint64(n) {
				t.Fatalf("%s gave %+v", line, v)
			}
			line[i] ^= 1
		}
	}
}

func TestEachKindOfTamperingIsNamed(t *testing.T) {
	lines, head := chain(t, "one", "two", "three")
	forged, _ := chain(t, "one", "2", "three")
	for want, log := range map[string][][]byte{
		"record 2 was altered":       {lines[0], bytes.Replace(lines[1], []byte("two"), []byte("2"), 1), lines[2]},
		"record 2 is missing":        {lines[0], lines[2]},
		"record 1 is missing or out": {lines[1], lines[0], lines[2]},
		"its end was cut off":        lines[:2],
		"was rewritten":              forged,
		"does not end with a hash":   {[]byte(`{"type":"rx"}`)},
		"longer than the limit":      {make([]byte, MaxLine+1)},
	} {
		if v := verify(t, log, head); v.OK || !strings.Contains(v.Fault, want) {
			t.Errorf("got %+v, want %q", v, want)
		}
	}
}

func FuzzVerify(f *testing.F) {
	lines, head := chain(f, "one", "two")
	honest := bytes.Join(lines, []byte("\n"))
	f.Add(honest)
	f.Fuzz(func(t *testing.T, log []byte) {
		if verify(t, [][]byte{log}, head).OK && !bytes.Contains(log, lines[1]) {
			t.Errorf("%q passed", log)
		}
	})
}
