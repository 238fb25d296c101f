package render

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"html"
	"io"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// A parsed is what a browser would make of a report.
type parsed struct {
	elements census
	text     string
}

// parse holds the whole file, and so its SVG, to the rules of XML.
func parse(t *testing.T, r *replay.Report) parsed {
	t.Helper()
	elements := census{}
	var words strings.Builder
	decoder := xml.NewDecoder(strings.NewReader(rendered(t, HTML, r)))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return parsed{elements, words.String()}
		}
		if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			elements[token.Name.Local]++
		case xml.CharData:
			words.Write(token)
		}
	}
}

func TestNothingRefersOutsideTheFile(t *testing.T) {
	outside := regexp.MustCompile(`(?i)://|url\(|@import|\s(href|src|srcset|style|on\w+)=|<(script|link|img|image|use|iframe|object|form)\b`)
	for _, r := range []*replay.Report{township(), county()} {
		if found := outside.FindString(rendered(t, HTML, r)); found != "" {
			t.Errorf("the file has %q", found)
		}
	}
}

func TestContentPolicyAllowsOnlyTheStyleAsWritten(t *testing.T) {
	file := rendered(t, HTML, township())
	hash := sha256.Sum256([]byte(regexp.MustCompile(`(?s)<style>(.*)</style>`).FindStringSubmatch(file)[1]))
	says(t, html.UnescapeString(file), "default-src 'none'; style-src 'sha256-"+base64.StdEncoding.EncodeToString(hash[:])+"';")
}

func TestHTMLOfACountyIsBounded(t *testing.T) {
	got := parse(t, county())
	if n := got.elements["article"]; n != 200 {
		t.Errorf("%d incidents are listed", n)
	}
	says(t, got.text, "Not listed here: 48,010 changed incidents.", "288 other responders")
}

func TestDegenerateReportsAreWellFormed(t *testing.T) {
	points := func(p ...geo.Point) *replay.Report { return &replay.Report{Incidents: len(p), Unchanged: p} }
	fenced := func(rings ...[]geo.Point) *replay.Report {
		return &replay.Report{Fences: []replay.Outline{{Rings: rings}}}
	}
	hall, nowhere := at(0, 0), geo.Point{Lat: math.NaN(), Lon: math.Inf(1)}
	for name, c := range map[string]struct {
		report *replay.Report
		hasMap bool
	}{
		"empty":            {&replay.Report{}, false},
		"empty change":     {&replay.Report{Changed: 1, Flagged: 1, Changes: []replay.Change{{New: &replay.Outcome{}}}}, false},
		"no load at all":   {&replay.Report{Load: []replay.Tally{{Label: "e22"}}}, false},
		"invalid points":   {points(nowhere, geo.Point{}, geo.Point{Lat: 91}), false},
		"fence of nothing": {fenced(nil, []geo.Point{hall, nowhere, nowhere}), false},
		"one point":        {points(hall), true},
		"the poles":        {points(geo.Point{Lat: 90}, geo.Point{Lat: -90, Lon: 180}), true},
		"fence of a point": {fenced([]geo.Point{hall, hall, hall}), true},
		"fence of a line":  {fenced([]geo.Point{hall, at(5, 0), at(9, 0)}), true},
		"county":           {county(), true},
	} {
		t.Run(name, func(t *testing.T) {
			if found := regexp.MustCompile(`NaN|Inf|ZgotmplZ|%!`).FindString(rendered(t, HTML, c.report)); found != "" {
				t.Errorf("the file has %q", found)
			}
			if strings.Contains(parse(t, c.report).text, "There is no map") == c.hasMap {
				t.Errorf("want a map: %v", c.hasMap)
			}
		})
	}
}

func TestBarsAreToScaleAndAFewPagesStillShow(t *testing.T) {
	bars := newChart([]tally{{Old: 5000, New: 10_000}, {Old: 0, New: 1}}).Bars
	got := strings.Join([]string{bars[0].OldWidth, bars[0].NewWidth, bars[1].OldWidth, bars[1].NewWidth}, " ")
	if want := "50.0% 100.0% 0 0.4%"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
