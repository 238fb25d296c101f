package capxml_test

import (
	"bytes"
	"encoding/xml"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

const awkward = "fire; <b>&amp;</description>]]>\n\"barn\" 🔥"

// outgoing gives a message of each type, with words in every place that a person can write.
func outgoing(words string) map[string]capxml.Outgoing {
	noon := time.Date(2026, 3, 1, 7, 0, 0, 5e8, time.FixedZone("", -5*3600))
	alert := capxml.Outgoing{
		Reference: capxml.Reference{Identifier: "first", Sent: noon},
		Sender:    "gw", Town: words, Restriction: words, Status: "Actual",
		Incident: &feed.Incident{Number: 7, UID: "uid", Kinds: []string{"hazmat"}, Status: "waiting", Words: words},
	}
	update := alert
	update.Identifier, update.References = "second", []capxml.Reference{alert.Reference}
	update.Incident = &feed.Incident{
		Number: 7, UID: "uid", Kinds: []string{"fire", "ems"}, Status: "onscene", Severity: 5, Words: words, CallerName: words,
		Position: &feed.Position{Lat: 40.29, Lon: -74.73, Uncertainty: 100},
		Crews:    []feed.Crew{{Name: words}}, Transcript: []feed.Line{{Text: words}},
	}
	cancel := update
	cancel.Incident = &feed.Incident{Number: 7, UID: "uid", Kinds: []string{"fire"}, Status: "closed", Reason: words, Words: words}
	return map[string]capxml.Outgoing{"Alert": alert, "Update": update, "Cancel": cancel}
}

func TestWhatWeWriteKeepsAResidentsWordsAsText(t *testing.T) {
	for msgType, message := range outgoing(awkward) {
		text, err := message.XML()
		var got struct {
			Type  string `xml:"msgType"`
			Scope string `xml:"scope"`
			Words string `xml:"info>description"`
		}
		if err != nil || xml.Unmarshal(text, &got) != nil || got.Type != msgType || got.Scope != "Restricted" || got.Words != awkward {
			t.Errorf("%s: %v, %+v", msgType, err, got)
		}
	}
	update, _ := outgoing("")["Update"].XML()
	for _, want := range []string{"<references>gw,first,2026-03-01T12:00:00-00:00<", "<circle>40.29000,-74.73000 0.142<", "<category>Health<", "<severity>Extreme<"} {
		if !strings.Contains(string(update), want) {
			t.Errorf("no %s in\n%s", want, update)
		}
	}
}

func TestWhatWeWriteIsValidByTheSchema(t *testing.T) {
	const schema = "../../../../shared/data/cap/CAP-v1.2.xsd"
	if _, err := os.Stat(schema); err != nil {
		t.Skip("the schema in ../shared/data/cap is not here")
	}
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	for _, words := range []string{"", awkward, "\x00\x07\x1b\xff\xed\xa0\x80\uffff"} {
		for msgType, message := range outgoing(words) {
			text, _ := message.XML()
			lint := exec.CommandContext(t.Context(), "xmllint", "--nonet", "--noout", "--schema", schema, "-")
			lint.Stdin = bytes.NewReader(text)
			if out, err := lint.CombinedOutput(); err != nil {
				t.Errorf("%s with %q: %s", msgType, words, out)
			}
		}
	}
}
