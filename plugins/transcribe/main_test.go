package main

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/sdktest"
)

var clip = sdk.Request{Hook: sdk.HookMedia, Media: &sdk.Media{Type: "audio/wav", Data: []byte("RIFF\x00\xff\r\n--")}}

func answering(t *testing.T, status int, body string) *sdktest.Harness {
	h := sdktest.New(t, plugin, `{"url": "http://speech.test"}`)
	h.HTTP = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	})
	return h
}

func TestAClipIsPostedAsAFormAndComesBackAsAFact(t *testing.T) {
	h := sdktest.New(t, plugin, `{"url": "http://speech.test/v1", "model": "small", "language": "de"}`)
	var got []string
	h.HTTP = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		file, header, err := r.FormFile("file")
		if err != nil {
			t.Error(err)
			return
		}
		wav, _ := io.ReadAll(file)
		got = []string{r.Method, r.URL.Path, r.FormValue("model"), r.FormValue("language"), r.FormValue("response_format"), header.Filename, string(wav)}
		_, _ = io.WriteString(w, `{"text": " Es brennt.\n"}`)
	})
	response, err := h.Call(clip)
	if err != nil || !slices.Equal(response.Facts, []sdk.Fact{{Label: "transcript", Value: "Es brennt."}}) {
		t.Errorf("%+v, %v", response, err)
	}
	if want := []string{"POST", "/v1/audio/transcriptions", "small", "de", "json", "clip.wav", string(clip.Media.Data)}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAPhotoAndSilenceGiveNoFact(t *testing.T) {
	photo := sdk.Request{Hook: sdk.HookMedia, Media: &sdk.Media{Type: "image/jpeg"}}
	if response, err := answering(t, 500, "").Call(photo); err != nil || response.Facts != nil {
		t.Errorf("a photo: %+v, %v", response, err)
	}
	if response, err := answering(t, 200, `{"text": "[BLANK_AUDIO]"}`).Call(clip); err != nil || response.Facts != nil {
		t.Errorf("silence: %+v, %v", response, err)
	}
}

func TestAServersFailureIsNamed(t *testing.T) {
	if _, err := answering(t, 503, `{"status": "loading model"}`).Call(clip); err == nil || !strings.Contains(err.Error(), "still be loading") {
		t.Error(err)
	}
}
