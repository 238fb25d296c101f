package dispatch_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A mediaScene is incident 1, which the engine company has been paged to.
type mediaScene struct {
	*rig
	calls []event.PluginCall
	texts string // all that the engine company was sent
}

func newMediaScene(t *testing.T, running ...string) *mediaScene {
	s := &mediaScene{rig: newRig(t, compile(t, town+"plugin \"triage\" {}\nplugin \"image\" {}\n"))}
	s.onStep = func(_ event.Input, records []event.Record) {
		for _, record := range records {
			if call, ok := record.(event.PluginCall); ok {
				s.calls = append(s.calls, call)
			}
		}
	}
	s.onSend = func(_ *event.Message, p hal.Packet) {
		if p.To == cast["engine"] {
			s.texts += p.Text + "\n"
		}
	}
	s.boot(false, knownNodes()...)
	for _, label := range running {
		s.startPlugin(label)
	}
	s.hear(s.direct(cast["birch"], "!fire barn"))
	s.run(10 * time.Second)
	return s
}

func (s *mediaScene) startPlugin(label string) {
	manifest := &sdk.Manifest{Hooks: []sdk.Hook{sdk.HookMedia}}
	s.step(event.Input{PluginState: &event.PluginState{Plugin: label, Condition: event.PluginRunning, Manifest: manifest}})
}

func (s *mediaScene) arrive(item string, kind event.MediaKind, size int, text string) {
	s.step(event.Input{Media: &event.Media{Item: item, Incident: 1, Kind: kind, Stage: event.MediaWhole, Size: size, Received: size, Text: text}})
}

// answer ends the one call that is open, which must be to plugin.
func (s *mediaScene) answer(plugin string, facts ...sdk.Fact) {
	s.t.Helper()
	if len(s.calls) != 1 || s.calls[0].Plugin != plugin {
		s.t.Fatalf("the open calls are %+v, not one to %s", s.calls, plugin)
	}
	call := s.calls[0]
	s.calls = nil
	s.step(event.Input{PluginResult: &event.PluginResult{PluginCall: call, Response: sdk.Response{Facts: facts}}})
}

func TestALargePhotoIsFittedBeforeAnyOtherPluginSeesIt(t *testing.T) {
	s := newMediaScene(t, "triage", "image")
	s.arrive("large", event.Photo, 3<<20, "")
	s.answer("image")
	s.answer("triage", sdk.Fact{Label: "photo", Value: "may show fire"})
	s.arrive("small", event.Photo, 10_000, "")
	s.answer("triage", sdk.Fact{Label: "photo", Value: "may show person"})
	s.arrive("tiny", event.Preview, 600, "")
	s.run(time.Minute)
	if len(s.calls) > 0 || !strings.Contains(s.texts, "photo: may show fire; photo: may show person") {
		t.Errorf("calls %+v, and texts:\n%s", s.calls, s.texts)
	}
}

func TestAPluginThatStartsLateSeesEachItemOnce(t *testing.T) {
	s := newMediaScene(t)
	s.arrive("clip", event.Clip, 1757, "")
	s.boot(false, knownNodes()...)
	s.startPlugin("triage")
	s.answer("triage")
	s.boot(false, knownNodes()...)
	s.startPlugin("triage")
	if len(s.calls) > 0 {
		t.Errorf("it was called again: %+v", s.calls)
	}
}

func TestAdviceThatClaimsTooMuchStaysBesideItsItemAndOffTheAir(t *testing.T) {
	s := newMediaScene(t, "triage")
	s.arrive("clip", event.Clip, 1757, "")
	s.answer("triage", sdk.Fact{Label: "transcript", Value: "the ambulance is on the way"})
	s.run(time.Minute)
	notes := s.state.Transfer("clip").Notes
	if strings.Contains(s.texts, "ambulance") || !slices.Equal(notes, []string{"transcript: the ambulance is on the way"}) {
		t.Errorf("notes %q, and texts:\n%s", notes, s.texts)
	}
}

func TestATranscriptReachesRespondersOnceAndIsNoCommand(t *testing.T) {
	s := newMediaScene(t)
	for range 2 {
		s.arrive("words", event.Transcript, 40, "!safe to use the back door, two horses inside")
		s.run(40 * time.Second)
	}
	if strings.Count(s.texts, "two horses inside") != 1 || s.state.Incident(1).Safe {
		t.Errorf("safe is %t, and texts:\n%s", s.state.Incident(1).Safe, s.texts)
	}
}
