package logs

import (
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

const aCall = "2026-02-26 10:00:00,EMS: FALL VICTIM,40.29691,-74.72931,\"12 Main St, rear\"\n"

// A sample is a file that can be made as long as needed.
type sample struct {
	format     Format
	head, body string
}

func samples(t testing.TB) []sample {
	return []sample{
		{Tocsin, "", strings.Join(oneFire(t), "")},
		{Operator, "", rx("02-26T10:00:00", ann, "Ann", "!fire") + gps("sos_dispatch", "02-26T10:00:08", ann, "40.3")},
		{CSV, "time,kind,lat,lon,notes\n", aCall},
	}
}

func (s sample) times(n int) io.Reader {
	parts := []io.Reader{strings.NewReader(s.head)}
	for range n {
		parts = append(parts, strings.NewReader(s.body))
	}
	return io.MultiReader(parts...)
}

func TestAFileThatIsNoLogIsRefusedWithItsCause(t *testing.T) {
	for file, want := range map[string]string{
		" \n\n":                              "empty",
		"PK\x03\x04rest":                     "save as CSV",
		"\xd0\xcf\x11\xe0rest":               "save as CSV",
		"\x1f\x8b\x08":                       "unpack it",
		"<html>a,b</html>":                   "web page",
		"Dear chief\nthanks":                 "not a table",
		"{\n  \"type\": \"input\"\n}":        "one whole record on each line",
		`[{"type":"rx","ts":"x"}]`:           "one whole record on each line",
		`{"timestamp":"x","event":"RX"}`:     "older log format",
		`{"type":"tx","ts":"x","seq":4}`:     `no "input" lines`,
		`{"type":"input","time":"noon"}`:     `its time, "noon"`,
		`{"type":"system","ts":"x"}`:         `no "rx" lines`,
		"time,kind\n":                        "no calls",
		"time,kind\nsoon,Fire\nlater,Fire":   `(2 bad lines). Line 2: its time, "soon"`,
		"date,x,y\n2026-02-26,431000,529000": "projected",
	} {
		if _, err := Open(strings.NewReader(file), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error that says %q", file, err, want)
		}
	}
}

func TestFilesSavedOnWindowsAreRead(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("time\tkind\r\n2026-02-26 10:00\tFire: café\r\n")
	read(t, wide, township()).wantTexts(t, "2 Fire: café")

	legacy := read(t, "time,kind\r\n2026-02-26 10:00,Fire: caf\xe9\r\n", township())
	legacy.wantTexts(t, "2 Fire: café")
	legacy.wantNote(t, "Windows-1252")
}

func TestAllBadLinesAreCountedAndTheFirstHundredNamed(t *testing.T) {
	n, first := read(t, "time,kind\n"+strings.Repeat("soon,Fire\n", 250)+"2026-02-26 10:00,Fire", township()).Bad()
	if n != 250 || len(first) != 100 || first[99].Line != 101 {
		t.Errorf("%d bad lines, %d named", n, len(first))
	}
}

func TestOptionsThatDoNotApplyAreNoted(t *testing.T) {
	read(t, strings.Join(oneFire(t), ""), Options{DateOrder: "dmy"}).wantNote(t, "no effect")
}

func TestAFailingDiskIsNotTakenForTheEnd(t *testing.T) {
	broken := errors.New("input/output error")
	for _, s := range samples(t) {
		for _, n := range []int{0, 10, 2000} {
			if _, err := tryRead(io.MultiReader(s.times(n), iotest.ErrReader(broken)), township()); !errors.Is(err, broken) {
				t.Errorf("%s, %d times: got %v", s.format, n, err)
			}
		}
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestMemoryDoesNotGrowWithTheLog(t *testing.T) {
	const events = 20_000
	for _, s := range samples(t) {
		l, err := Open(s.times(2*events), township())
		var early int64
		for i := 0; i < events && err == nil; i++ {
			if _, err = l.Next(); i == events/10 {
				early = liveHeap()
			}
		}
		if grown := liveHeap() - early; err != nil || grown > 256<<10 || l.Format() != s.format {
			t.Errorf("%s: grew by %d bytes, with error %v", s.format, grown, err)
		}
	}
}

// BenchmarkDecode reports the cost of one event.
func BenchmarkDecode(b *testing.B) {
	for _, s := range samples(b) {
		b.Run(string(s.format), func(b *testing.B) {
			file := s.head + strings.Repeat(s.body, 20_000)
			var l *Log
			var err error
			b.ReportAllocs()
			for b.Loop() {
				if l == nil || errors.Is(err, io.EOF) {
					l, err = Open(strings.NewReader(file), township())
				}
				if err != nil {
					b.Fatal(err)
				}
				_, err = l.Next()
			}
		})
	}
}
