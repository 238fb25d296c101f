package logs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func (r reading) wantTexts(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	for _, e := range r.events {
		got = append(got, fmt.Sprintf("%d %s", e.Line, e.Call.Text))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestTheSeparatorIsFound(t *testing.T) {
	const file = "time~kind~lat~lon\n2026-02-26 10:00~\"Fire, a; b|c\"~40.5~-74.5\n"
	for name, text := range map[string]string{
		"comma": strings.ReplaceAll(file, "~", ","), "spaced": strings.ReplaceAll(file, "~", ", "),
		"tab": strings.ReplaceAll(file, "~", "\t"), "bar": strings.ReplaceAll(file, "~", "|"),
		"decimal commas": strings.NewReplacer("~", ";", ".", ",").Replace(file), "named": "sep=~\n" + file,
	} {
		call := read(t, text, township()).events[0].Call
		if call.Text != "Fire, a; b|c" || call.Position.Lat != 40.5 || call.Position.Lon != -74.5 {
			t.Errorf("%s: got %+v at %v", name, call, call.Position)
		}
	}
}

func TestTitlesBlankRowsAndRepeatedHeadersAreNotCalls(t *testing.T) {
	got := read(t, `"Calls, by time and type",,
Report date:,yesterday,

"Call
Time",Type,Notes
2026-02-26 10:00,Fire,a
,,

"Call
Time",Type,Notes
2026-02-26 11:00,EMS,b,,
2026-02-26 12:00,EMS
`, township())
	got.wantTexts(t, "6 Fire a", "11 EMS b", "12 EMS")
	got.wantBad(t)
	got.wantNote(t, "Above the table, 2 lines")
	got.wantNote(t, "missing at the end of 1 row (line 12)")
}

func TestQuotesAreReadAsSpreadsheetsReadThem(t *testing.T) {
	got := read(t, `notes,time,kind
"barn, ""old""

and shed",2026-02-26 10:00,Fire
6" hose,2026-02-26 11:00,Fire
"Big" Joe's,2026-02-26 12:00,EMS
="007",2026-02-26 13:00,Police
`, township())
	got.wantTexts(t, `2 Fire barn, "old" and shed`, `5 Fire 6" hose`, "6 EMS Big Joe's", "7 Police 007")
	got.wantBad(t)
}

func TestAStrayQuoteCostsOnlyItsOwnRow(t *testing.T) {
	for last, want := range map[string]string{"c": "c", `6" hose`: `6" hose`, `c"`: `c"`, `"c, d"`: "c, d"} {
		got := read(t, "time,kind,notes\n2026-02-26 10:00,Fire,\"a\n2026-02-26 11:00,EMS,b\n2026-02-26 12:00,EMS,"+last, township())
		got.wantTexts(t, "3 EMS b", "4 EMS "+want)
		got.wantBad(t, BadLine{2, "quote"})
	}
}

func TestARowWithTooManyCellsIsNotReadAskew(t *testing.T) {
	got := read(t, "time,notes,kind\n2026-02-26 10:00,a,Fire\n2026-02-26 11:00,police, then fire,EMS\n", township())
	got.wantTexts(t, "2 Fire a")
	got.wantBad(t, BadLine{3, "4 cells, and the table has 3 columns"})
}
