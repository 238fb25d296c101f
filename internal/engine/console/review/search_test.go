package review

import (
	"bytes"
	"encoding/csv"
	"math"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func filterOf(t testing.TB, query string) filter {
	t.Helper()
	values, err := url.ParseQuery(query)
	if err != nil {
		t.Fatal(err)
	}
	f, err := parseFilter(values, zone)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func evening() *story {
	var log story
	log.at(0, event.Received{Who: ann, Message: `Barn "on" FIRE`}, dispatched(1, ann))      // lines 1 to 3
	log.at(60, event.Received{Who: bob, Message: "fire next door"}, dispatched(12, bob))    // 4 to 6
	log.at(120, event.Ordered{By: "dana", Verb: event.OrderClose, Incident: 1})             // 7 and 8
	log.at(180, event.Closed{Incident: 1, Responder: "dispatcher dana"}, sent(1, "", 0x11)) // 9 to 11
	return &log
}

func seqsOf(results Results) (seqs []uint64) {
	for _, e := range results.Entries {
		seqs = append(seqs, e.Seq)
	}
	return seqs
}

func TestSearchFindsNewestFirst(t *testing.T) {
	for query, want := range map[string][]uint64{
		"":                            {11, 10, 8, 6, 5, 3, 2},
		"words=fire":                  {6, 5, 3, 2},
		"words=fire+BARN":             {2},
		`words="on"`:                  {2},
		"words=<ü>":                   {3, 2},
		"words=sender":                nil, // a key
		"words=0123456789ab":          nil, // the revision
		"type=rx,incident_closed":     {10, 5, 2},
		"type=input":                  {9, 7, 4, 1},
		"inputs=true&words=serial":    {9, 7, 4, 1},
		"incident=1":                  {11, 10, 8, 3},
		"incident=%2312":              {6},
		"who=!00000011":               {11, 3, 2},
		"who=ann+<Ü>":                 {3, 2},
		"who=Dana":                    {10, 8},
		"who=dan":                     nil,
		"who=engine&incident=12":      {6},
		"since=2026-03-01T22:02":      {11, 10, 8},
		"until=2026-03-02T03:01:00Z":  {3, 2},
		"since=2026-03-02&words=fire": nil,
	} {
		results, err := search(evening().scan(), filterOf(t, query), math.MaxUint64, defaultLimit, narrator{zone: zone})
		if got := seqsOf(results); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q found %v (%v), want %v", query, got, err, want)
		}
	}
}

func TestPagesOfResultsNeitherSkipNorRepeat(t *testing.T) {
	var pages [][]uint64
	for before := uint64(math.MaxUint64); before != 0; {
		results, err := search(evening().scan(), filter{}, before, 3, narrator{zone: zone})
		if err != nil {
			t.Fatal(err)
		}
		pages, before = append(pages, seqsOf(results)), results.Before
	}
	if want := [][]uint64{{11, 10, 8}, {6, 5, 3}, {2}}; !slices.EqualFunc(pages, want, slices.Equal) {
		t.Errorf("got %v, want %v", pages, want)
	}
}

func TestCSVRowKeepsIdsAndLongitudesButNoFormula(t *testing.T) {
	var log story
	call := dispatched(7, event.Who{Sender: 0x1234e567, Phone: "=1+1"})
	call.GPS, call.Context = event.GPS{Lat: new(40.25), Lon: new(-74.5)}, `a "b", c;@d`
	log.at(5, call)
	var out bytes.Buffer
	writeCSV(&out, log.lines[1], narrator{zone: zone})
	want := `2,2026-03-01 22:00:05,UTC-05:00,sos_dispatch,7,!1234e567,'=1+1,,40.25,-74.5,` +
		`"The fire call for =1+1 was routed to engine by north: “a ""b"", c;'@d”"` + "\r\n"
	if out.String() != want {
		t.Errorf("got  %q\nwant %q", &out, want)
	}
}

func TestFormulasAreMadeInert(t *testing.T) {
	for text, want := range map[string]string{
		"=A1": "'=A1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "  =A1": "'  =A1", "\t=A1": "'\t=A1", "＝A1": "'＝A1",
		"a\n=A1": "a\n'=A1", `a;"=A1`: `a;'"=A1`, "!eeff0011": "!eeff0011", "a-b": "a-b", "": "",
	} {
		if got := inert(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}

func FuzzCSVCellStartsNoFormula(f *testing.F) {
	f.Add(" =cmd", "a\r\n-1")
	f.Fuzz(func(t *testing.T, name, message string) {
		var log story
		var out bytes.Buffer
		log.at(0, event.Received{Who: event.Who{Sender: 1, Phone: name}, Message: message})
		writeCSV(&out, log.lines[1], narrator{zone: zone})
		rows, err := csv.NewReader(&out).ReadAll()
		if err != nil || len(rows) != 1 || len(rows[0]) != strings.Count(csvHead, ",")+1 {
			t.Fatalf("read back %q: %v", rows, err)
		}
		for _, cell := range rows[0] {
			if strings.IndexAny(strings.TrimLeft(cell, " \t\r\n"), "=+-@") == 0 {
				t.Errorf("the cell %q is a formula", cell)
			}
		}
	})
}

func FuzzAnySearchOfAnyLine(f *testing.F) {
	for _, l := range evening().lines {
		f.Add("words=fire&who=bob&incident=1&since=2026-03-01", l)
	}
	f.Fuzz(func(_ *testing.T, query string, text []byte) {
		values, _ := url.ParseQuery(query)
		if search, err := parseFilter(values, zone); err == nil {
			search.matches(text)
		}
		narrator{zone: zone}.entry(text)
		newTracker(func(int, *call) bool { return true }).see(text)
	})
}
