package capxml_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

const (
	square = "40.29,-74.74 40.30,-74.74 40.30,-74.72 40.29,-74.74"
	sample = `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
 <identifier>b</identifier><sender>county</sender><sent>2026-03-01T07:00:00-05:00</sent>
 <status>Actual</status><msgType>Update</msgType><scope>Public</scope>
 <references>county,a,2026-03-01T06:00:00-05:00</references>
 <info><language>fr-CA</language><event>Feu de forêt</event><responseType>Evacuate</responseType>
  <urgency>Immediate</urgency><severity>Extreme</severity><expires>2026-03-01T13:00:00-00:00</expires>
  <instruction>Partez
   maintenant.</instruction>
  <area><areaDesc>North ridge</areaDesc><polygon>` + square + `</polygon><polygon/>
   <circle>40.1,-74.5 2.5</circle><geocode><valueName>UGC</valueName><value>NJC021</value></geocode></area>
 </info>
</alert>`
)

var sampleMessage = &event.AlertMessage{
	AlertName: event.AlertName{Sender: "county", Identifier: "b"},
	Sent:      time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC), Status: "Actual", Type: "Update", Scope: "Public",
	References: []event.AlertName{{Sender: "county", Identifier: "a"}},
	Infos: []event.AlertInfo{{
		Language: "fr-CA", Event: "Feu de forêt", Severity: "Extreme", Urgency: "Immediate", Responses: []string{"Evacuate"},
		Expires: time.Date(2026, 3, 1, 13, 0, 0, 0, time.UTC), Instruction: "Partez maintenant.",
		Areas: []event.AlertArea{{
			Name:     "North ridge",
			Polygons: [][]geo.Point{{{Lat: 40.29, Lon: -74.74}, {Lat: 40.30, Lon: -74.74}, {Lat: 40.30, Lon: -74.72}, {Lat: 40.29, Lon: -74.74}}},
			Circles:  []event.AlertCircle{{Point: geo.Point{Lat: 40.1, Lon: -74.5}, Radius: 2500}},
			Geocodes: []string{"NJC021"},
		}},
	}},
}

func edited(old, with string) string { return strings.Replace(sample, old, with, 1) }

func TestAnAlertReadsTheSameHoweverItWasSaved(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + sample)
	latin, _ := charmap.ISO8859_1.NewEncoder().String(`<?xml version="1.0" encoding="ISO-8859-1"?>` + sample)
	for name, text := range map[string]string{
		"plain": sample, "UTF-16": wide, "Latin-1": latin,
		"BOM and CRLF": "\ufeff\r\n" + strings.ReplaceAll(sample, "\n", "\r\n"),
		"version 1.1":  edited("cap:1.2", "cap:1.1"),
		"letter case":  edited("Actual", " ACTUAL "),
		"Z":            edited("13:00:00-00:00", "13:00:00Z"),
		"spaced comma": edited("40.30,-74.74", "40.30, -74.74"),
		"a sliver":     edited("<polygon/>", "<polygon>1,1 2,2 1,1 1,1</polygon>"),
		"prefixes":     strings.NewReplacer("xmlns=", "xmlns:c=", "</", "</c:", "<", "<c:").Replace(sample),
	} {
		got, err := capxml.Parse([]byte(text))
		if diff := cmp.Diff(sampleMessage, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	for cause, text := range map[string]string{
		"not XML":                  `{"type": "FeatureCollection"}`,
		"is empty":                 " ",
		"cut short":                sample[:300],
		"not a CAP 1.1 or 1.2":     "<html></html>",
		"cap:1.0":                  edited("cap:1.2", "cap:1.0"),
		"an index of alerts":       "<feed/>",
		"one at a time":            sample + sample,
		"no <identifier>":          edited(">b<", "><"),
		`<status> is ""`:           edited("<status>Actual</status>", ""),
		`<status> is "Test Actual`: edited("<status>", "<status>Test</status><status>"),
		"with its offset":          edited("13:00:00-00:00", "13:00:00"),
		"in that order":            edited("40.30,-74.72", "-104.72,40.30"),
		`holds "NaN,1"`:            edited("40.30,-74.72", "NaN,1"),
		"radius of 0 to":           edited(" 2.5", " NaN"),
		"cannot be used":           edited(square, "50,179 51,-179 52,179 50,179"),
		"not sender,identifier":    edited("county,a,2026-03-01T06:00:00-05:00", "a"),
		"which alert it ends":      strings.Replace(edited("Update", "Cancel"), "county,a,2026-03-01T06:00:00-05:00", "", 1),
		"save it as UTF-8":         `<?xml version="1.0" encoding = 'KOI8-R'?>` + edited("ê", "\xea"),
		"entity":                   `<!DOCTYPE alert [<!ENTITY e "boo">]>` + edited("North", "&e;"),
		"limit of 5 MB":            sample + strings.Repeat(" ", capxml.MaxBytes),
		"32 deep":                  strings.Repeat("<a>", 1000),
		"20000 vertices":           edited(square, strings.Repeat("1,1 ", 20_001)),
		"64 info blocks":           edited("<info>", strings.Repeat("<info/>", 64)+"<info>"),
		"500 references":           edited("county,a", strings.Repeat("s,i,t ", 500)+"county,a"),
	} {
		if _, err := capxml.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

const (
	atom = `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:cap="urn:oasis:names:tc:emergency:cap:1.2">
 <link rel="self" href="/active.atom"/>
 <entry><id>1</id><updated>noon</updated><link rel="alternate" href="/1.cap"/><cap:event>Flood</cap:event></entry>
 <entry><id>2</id><link href="/2.html"/><link rel="related" type="application/cap+xml" href="/2.cap"/></entry>
 <entry><id>3</id><content type="text/xml">` + sample + `</content></entry>
</feed>`
	rss = `<rss version="2.0"><channel><link>/home</link>
 <item><guid>4</guid><pubDate>dawn</pubDate><link> /4.xml </link><enclosure url="/4.mp3" type="audio/mpeg"/></item>
 <item><guid>5</guid><link>/5.html</link><enclosure url="/5.xml" type="application/cap+xml"/></item>
</channel></rss>`
)

func TestAnIndexGivesItsAlertsAndItsLinksToCAP(t *testing.T) {
	for text, want := range map[string][]capxml.Entry{
		atom:      {{Link: "/1.cap", Version: "1 noon"}, {Link: "/2.cap", Version: "2 "}, {Alert: sampleMessage}},
		rss:       {{Link: "/4.xml", Version: "4 dawn"}, {Link: "/5.xml", Version: "5 "}},
		sample:    {{Alert: sampleMessage}},
		"<feed/>": {},
	} {
		got, err := capxml.Entries([]byte(text))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%v\n%s", err, diff)
		}
	}
}

// FuzzEntries holds that whatever is read can be logged, and reads back the same for a replay.
func FuzzEntries(f *testing.F) {
	for _, seed := range []string{sample, atom, rss} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		entries, _ := capxml.Entries(raw)
		for _, e := range entries {
			var back *event.AlertMessage
			logged, err := json.Marshal(e.Alert)
			if err != nil || json.Unmarshal(logged, &back) != nil || !cmp.Equal(e.Alert, back) {
				t.Fatalf("%v\n%s", err, cmp.Diff(e.Alert, back))
			}
		}
	})
}

// BenchmarkLargestFence is the longest that one alert holds up dispatch to make a fence.
func BenchmarkLargestFence(b *testing.B) {
	var ring strings.Builder
	for i := range 19_900 { // a comb, whose every tooth spans the whole
		fmt.Fprintf(&ring, "%d,%.5f ", 40+i%2, -75+float64(i)/20_000)
	}
	m, err := capxml.Parse([]byte(edited(square, ring.String()+"39,-74 39,-75")))
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := geo.NewArea([]geo.Polygon{m.Infos[0].Areas[0].Polygons}); err != nil {
			b.Fatal(err)
		}
	}
}
