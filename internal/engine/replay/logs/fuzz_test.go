package logs

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// readSoundly checks what holds for any file that is not refused.
func readSoundly(t *testing.T, file string) (reading, bool) {
	got, err := tryRead(strings.NewReader(file), township())
	if err != nil {
		return got, false
	}
	line := 1
	for _, e := range got.events {
		if e.Line < line || e.Time.IsZero() || (e.Call != nil) != (got.Format() == CSV) {
			t.Errorf("after line %d: %+v", line, e)
		}
		line = e.Line
	}
	if notes := strings.Join(got.Notes(), " "); len(got.events) == 0 || !utf8.ValidString(notes) {
		t.Errorf("%d events, with notes %q", len(got.events), notes)
	}
	return got, true
}

func FuzzExport(f *testing.F) {
	lines := oneFire(f)
	for _, text := range lines {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, middle string) {
		got, ok := readSoundly(t, lines[0]+lines[1]+lines[2]+middle+"\n"+lines[8])
		if !ok || got.events[len(got.events)-1].Input.Text.Body != "thanks" {
			t.Error("damage cost the input after it")
		}
	})
}

func FuzzOperator(f *testing.F) {
	f.Add(samples(f)[1].body + rx("11-01T01:30:00", bob, "Bob", "!911") + rx("11-01T01:10:00", bob, "Bob", "1"))
	f.Fuzz(func(t *testing.T, file string) {
		got, ok := readSoundly(t, file)
		if !ok || got.Format() != Operator {
			return
		}
		var at event.Tick
		for _, e := range got.events {
			if e.Input.At < at {
				t.Errorf("gateway time goes back at line %d", e.Line)
			}
			at = e.Input.At
		}
	})
}

func FuzzCSV(f *testing.F) {
	for _, c := range guesses {
		f.Add(c.file)
	}
	f.Add("sep=;\ntime;lat;lon;notes\n1/13/26 1:05 PM;40,5;-74,5;\"a\nb\"\n42486,5;;;\"c")
	f.Fuzz(func(t *testing.T, file string) {
		got, _ := readSoundly(t, file)
		for _, e := range got.events {
			if c := e.Call; c != nil && (c.Kind == "" || !utf8.ValidString(c.Text) || c.Position != nil && !c.Position.Valid()) {
				t.Errorf("line %d: %+v", e.Line, c)
			}
		}
	})
}

func FuzzStamp(f *testing.F) {
	for _, seed := range []string{"2016-04-26 13:37:00", "Tue, 26 Apr 2016 1:37 pm -0400", "26.4.16", "42486.5", "20160426T133700Z"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, ok := parseStamp(text)
		if ok && (s.clock < 0 || s.hasDate() && !s.exists() && !s.swapped().exists()) {
			t.Errorf("%q is %+v", text, s)
		}
	})
}
