package sedap

import (
	"encoding/base64"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func pictureOf(version string) *picture {
	return newPicture("GW1", policy.SEDAP{Version: version, Classification: "U"})
}

// The Java parser of version 1.0 read each of these and wrote it back unchanged.
func TestLinesAreThoseThatTheRealParserTook(t *testing.T) {
	w := pictureOf(policy.SEDAP10)
	fire := contact{id: "inc-1", lat: 40.29, lon: -74.73, name: "Fire", symbol: unknownOnGround, comment: "Kitchen fire"}
	out := fire
	out.deleted = true
	got := []string{w.contact(noon, fire), w.contact(noon, out), w.text(noon, alert, "Kitchen fire", "inc-1"), w.heartbeat(noon)}
	want := []string{
		"CONTACT;01;019CA9450A00;GW1;U;;;inc-1;FALSE;40.29;-74.73;;;;;;;;;;;;;Fire;M;SUGP-----------;;;;S2l0Y2hlbiBmaXJl",
		"CONTACT;02;019CA9450A00;GW1;U;;;inc-1;TRUE;40.29;-74.73",
		"TEXT;01;019CA9450A00;GW1;U;;;;1;BASE64;S2l0Y2hlbiBmaXJl;inc-1",
		"HEARTBEAT;01;019CA9450A00;GW1;U",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestVersion15WritesATextsTypeWithTwoDigits(t *testing.T) {
	got := pictureOf(policy.SEDAP15).text(noon, alert, "Kitchen fire", "")
	if want := "TEXT;01;019CA9450A00;GW1;U;;;;01;BASE64;S2l0Y2hlbiBmaXJl"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNumbersWrapAfter7F(t *testing.T) {
	w := pictureOf(policy.SEDAP10)
	var numbers []string
	for range 129 {
		numbers = append(numbers, strings.Split(w.heartbeat(noon), ";")[1])
	}
	if got := strings.Join(numbers[125:], " "); got != "7E 7F 00 01" {
		t.Error(got)
	}
}

func TestAResponderIsShownAndThenDeletedWhereItWas(t *testing.T) {
	p := pictureOf(policy.SEDAP10)
	n := feed.Notice{Time: noon, Gateway: "gw", Topic: feed.Responders, Subject: "node/!1", Change: feed.Updated}
	n.Node = &feed.Node{ID: "!1", Name: "Caña #2; 火", Position: &feed.Position{Lat: 1, Lon: 2}}
	if got := p.lines(n, noon)[0]; !strings.Contains(got, ";tocsin-gw-!1;FALSE;1;2;;;;;;;;;;;;;Cana 2 ?;M;SFGP-----------;") {
		t.Error(got)
	}
	n.Change, n.Node = feed.Closed, &feed.Node{ID: "!1"}
	if got := p.lines(n, noon)[0]; got != "CONTACT;02;019CA9450A00;GW1;U;;;tocsin-gw-!1;TRUE;1;2" {
		t.Error(got)
	}
}

func FuzzNoTextBreaksALine(f *testing.F) {
	f.Add("a;b#c\r\nTEXT;01;\x00\x1b\x85\u2028<b>&\xff", "José；＃\u037e 火事")
	f.Add(strings.Repeat("火", 4000), strings.Repeat("é;", 200))
	printable := regexp.MustCompile(`^[ -"$-~]+$`) // ASCII without "#"
	f.Fuzz(func(t *testing.T, words, name string) {
		p, at := pictureOf(policy.SEDAP10), &feed.Position{Lat: 1, Lon: 2}
		inc := &feed.Incident{UID: "uid", Kinds: []string{name}, Words: words, CallerName: name, Position: at}
		lines := p.lines(feed.Notice{Topic: feed.Incidents, Town: name, Incident: inc}, noon)
		lines = append(lines, p.lines(feed.Notice{Topic: feed.Nodes, Node: &feed.Node{Name: name, Position: at}}, noon)...)
		for i, want := range []struct{ fields, text int }{{30, 29}, {12, 10}, {30, 29}} {
			fields := strings.Split(lines[i], ";")
			if len(fields) != want.fields || !printable.MatchString(lines[i]) || (i != 1 && len(fields[23]) > 64) {
				t.Fatalf("%d fields in %q", len(fields), lines[i])
			}
			text, err := base64.StdEncoding.DecodeString(fields[want.text])
			if err != nil || !utf8.Valid(text) || len(fields[want.text]) > 8192 {
				t.Fatalf("%v: %q", err, text)
			}
			if caption := bridge.Caption(name, inc); i == 1 && utf8.ValidString(caption) && len(caption) < 6000 && string(text) != caption {
				t.Fatalf("got %q, want %q", text, caption)
			}
		}
	})
}
