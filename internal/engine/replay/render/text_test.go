package render

import (
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

var update = flag.Bool("update", false, "rewrite the expected reports in testdata")

func TestTextReadsAsRecorded(t *testing.T) {
	for name, got := range map[string]string{
		"township.txt":         rendered(t, text, township()),
		"township-summary.txt": rendered(t, Summary, township()),
		"county-summary.txt":   rendered(t, Summary, county()),
		"empty.txt":            rendered(t, text, &replay.Report{}),
	} {
		path := filepath.Join("testdata", name)
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		want, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(string(want), got); diff != "" {
			t.Errorf("%s (-want +got; -update rewrites it):\n%s", name, diff)
		}
	}
}

func TestTheAnswerComesFirst(t *testing.T) {
	fires, texts := []replay.Tally{{Label: "creek", New: 1}}, replay.Tally{Old: 1}
	for want, r := range map[string]*replay.Report{
		"The log has no incidents":                                           {Events: 9},
		"Nothing changes: 12 incidents would have gone the same way.":        {Incidents: 12},
		"No incident would have gone differently, of the 12 in the log.\n1 ": {Incidents: 12, Triggers: fires},
		"No incident would have gone differently, of the 3 in the log.\nThe": {Incidents: 3, Messages: texts},
		"1 of 1,000 incidents would have gone differently.":                  {Incidents: 1000, Changed: 1},
	} {
		if got := rendered(t, text, r); !strings.HasPrefix(got, want) || strings.Contains(got, "WARNING") {
			t.Errorf("want %q first and no warning, got:\n%s", want, got)
		}
	}
}

func TestTextListsAtMostWhatIsAsked(t *testing.T) {
	for listed, want := range map[int]int{-1: 0, 0: 0, 1: 1, 4: 4, 99: 4} {
		got := rendered(t, func(w io.Writer, r *replay.Report) error { return Text(w, r, listed) }, township())
		if n := strings.Count(got, "; log line "); n != want {
			t.Errorf("asked for %d incidents, got %d", listed, n)
		}
		if more := "Not listed here: " + count(4-want, "changed incident") + ". --json has them all."; want < 4 {
			says(t, got, more)
		}
	}
}

func TestFiguresFromPartOfTheChangesSaySo(t *testing.T) {
	r := county()
	r.Flagged++
	for _, got := range []string{rendered(t, text, r), rendered(t, HTML, r)} {
		says(t, got, "only the 10,000 of 48,210 changed incidents", "--json has 10,000 of the 48,210.",
			"(at least 17 incidents)", "25 patterns, covering 6,250 incidents (0 flagged)", "1,498 bad lines.")
	}
}

func TestARareCallThatReachesNobodyOutranksCommonDelays(t *testing.T) {
	r := county()
	last := &r.Changes[len(r.Changes)-1]
	last.New, last.Flags = nil, []string{"Nobody is paged."}
	v := newView(r, 1)
	for _, first := range []string{v.Alarm.Items[0], v.Patterns.Items[0].Warning, v.Incidents.Items[0].Flags[0]} {
		says(t, first, "Nobody is paged.")
	}
}

func TestRespondersWhoShareANameStayApart(t *testing.T) {
	r := township()
	r.Load[0].Name, r.Load[1].Name = "Engine", "Engine"
	says(t, rendered(t, text, r), "Gains: Engine [e22] Loses: Engine [e21]")
}

func TestDelaysAreNeverRounded(t *testing.T) {
	for seconds, want := range map[int]string{0: "0 s", 59: "59 s", 60: "1 min", 3601: "1 h 1 s", 90_150: "25 h 2 min 30 s"} {
		if got := delay(seconds); got != want {
			t.Errorf("%d s is %q, want %q", seconds, got, want)
		}
	}
}

func TestRenderingLeavesTheReportAlone(t *testing.T) {
	r := township()
	for _, format := range []func(io.Writer, *replay.Report) error{text, Summary, HTML} {
		rendered(t, format, r)
	}
	if diff := cmp.Diff(township(), r); diff != "" {
		t.Error(diff)
	}
}

func TestAFailedWriteIsReturned(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	r := township()
	errs := []error{Text(writer, r, 1), Summary(writer, r), HTML(writer, r)}
	if slices.ContainsFunc(errs, func(err error) bool { return !errors.Is(err, io.ErrClosedPipe) }) {
		t.Errorf("got %v", errs)
	}
}
