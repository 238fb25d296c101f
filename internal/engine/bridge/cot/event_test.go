package cot

import (
	"bytes"
	"encoding/xml"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

var noon = time.Date(2026, 3, 1, 7, 0, 0, 0, time.FixedZone("EST", -5*3600))

func TestEventsHaveTheFormOfATAKs(t *testing.T) {
	const (
		times = `time="2026-03-01T12:00:00.000Z" start="2026-03-01T12:00:00.000Z" stale="2026-03-01T12:05:00.000Z">`
		farm  = `<point lat="40.2900000" lon="-74.7300000" hae="9999999.0" ce="14.1" le="9999999.0"></point>`
		fix   = `Position within 10 m, taken 2026-03-01T11:00:00Z.`
	)
	at := &feed.Position{Lat: 40.29, Lon: -74.73, Uncertainty: 10, Time: noon.Add(-time.Hour), Source: "gps"}
	fire := &feed.Incident{Number: 7, UID: "u", Kinds: []string{"fire"}, Status: "waiting", Words: "Kitchen fire", Position: at}
	for _, c := range []struct {
		notice feed.Notice
		want   string
	}{
		{
			feed.Notice{Town: "Testville", Incident: fire},
			`<event version="2.0" uid="tocsin-u-9-1-1" type="b-a-o-tbl" how="h-e" ` + times + farm +
				`<detail><link uid="tocsin-u" type="a-f-G-U-C" relation="p-p"></link><contact callsign="FIRE #7-Alert"></contact>` +
				`<emergency type="911 Alert">FIRE #7</emergency><remarks>` + fix + ` FIRE #7, Testville, waiting: &#34;Kitchen fire&#34;</remarks></detail></event>`,
		},
		{
			feed.Notice{Change: feed.Closed, Incident: fire},
			`<event version="2.0" uid="tocsin-u-9-1-1" type="b-a-o-can" how="h-e" ` + times + farm +
				`<detail><emergency cancel="true">FIRE #7</emergency></detail></event>`,
		},
		{
			feed.Notice{Gateway: "gw", Topic: feed.Responders, Node: &feed.Node{ID: "!1", Name: "Engine 22", Position: at}},
			`<event version="2.0" uid="tocsin-gw-!1" type="a-f-G-U-C" how="m-g" ` + times + farm +
				`<detail><contact callsign="Engine 22"></contact><remarks>` + fix + `</remarks></detail></event>`,
		},
		{feed.Notice{Topic: feed.Responders, Node: &feed.Node{ID: "!1"}}, ""},
	} {
		if got := string(encode(c.notice, noon, 5*time.Minute)); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func FuzzNoTextBreaksAnEvent(f *testing.F) {
	f.Add("</remarks><emergency cancel=\"true\"/>]]>&\x00\x1b\uFFFE\xff", "\"/><!-- 火事\r\n")
	f.Add(strings.Repeat("火", 4000), ";#")
	f.Fuzz(func(t *testing.T, words, name string) {
		inc := &feed.Incident{Kinds: []string{name}, Words: words, CallerName: name}
		data := encode(feed.Notice{Town: name, Incident: inc}, noon, time.Minute)
		var elements []string
		for decoder := xml.NewDecoder(bytes.NewReader(data)); decoder.InputOffset() < int64(len(data)); {
			token, err := decoder.Token()
			if err != nil {
				t.Fatalf("%v: %s", err, data)
			}
			if start, ok := token.(xml.StartElement); ok {
				elements = append(elements, start.Name.Local)
			}
		}
		want := []string{"event", "point", "detail", "link", "contact", "emergency", "remarks"}
		if !slices.Equal(elements, want) || bytes.ContainsAny(data, "\r\n") || bytes.Count(data, []byte("</event>")) != 1 {
			t.Errorf("%v in %s", elements, data)
		}
	})
}
