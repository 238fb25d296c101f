package speech_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/speech"
)

func TestTheAddressChoosesTheRoute(t *testing.T) {
	for url, want := range map[string]string{
		"http://pi.test:8080":                     "http://pi.test:8080/inference",
		"http://pi.test/inference/":               "http://pi.test/inference",
		"https://pi.test/openai/v1/":              "https://pi.test/openai/v1/audio/transcriptions",
		"https://pi.test/v1/audio/transcriptions": "https://pi.test/v1/audio/transcriptions",
		"pi.test:8080":                            "",
		"http://me:secret@pi.test":                "",
	} {
		if got, err := (speech.Server{URL: url}).Endpoint(); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v", url, got, err)
		}
	}
}

func TestAnAnswerIsOneLineOrAReason(t *testing.T) {
	for _, c := range []struct {
		status          int
		body, text, why string
	}{
		{200, `{"text": " Two hurt.\n [BLANK_AUDIO]\n (coughs) Hurry.\u001b"}`, "Two hurt. (coughs) Hurry.", ""},
		{200, `{"text": " (wind blowing) [MUSIC] ..."}`, "", "heard no words"},
		{200, `{"error": "failed to read WAV file"}`, "", "failed to read WAV file"},
		{200, `<html>`, "", "no transcript"},
		{400, "Invalid request", "", "400: Invalid request"},
		{404, "", "", "ends in /v1"},
	} {
		text, err := speech.Transcript(sdk.HTTPResponse{Status: c.status, Body: []byte(c.body)})
		if text != c.text || (err == nil) != (c.why == "") || (err != nil && !strings.Contains(err.Error(), c.why)) {
			t.Errorf("%s: got %q, %v", c.body, text, err)
		}
	}
}

func FuzzTranscript(f *testing.F) {
	f.Add([]byte(`{"text": "a\nb (c)"}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		text, err := speech.Transcript(sdk.HTTPResponse{Status: 200, Body: body})
		if (text == "") == (err == nil) || !utf8.ValidString(text) || strings.ContainsAny(text, "\r\n") {
			t.Errorf("%q, %v", text, err)
		}
	})
}
