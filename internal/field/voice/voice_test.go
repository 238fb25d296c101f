package voice

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// tenSeconds is speech with no pause that is long enough to trim.
func tenSeconds(t *testing.T) sound {
	s, err := readWAV(spoken(t, "There is a fire in the barn behind the old mill on Canal Road and two people are still inside "+
		"so send an engine and an ambulance by the north gate because the bridge is under water and the lane is blocked"))
	if err != nil {
		t.Fatal(err)
	}
	return sound{s.rate, s.samples[:10*s.rate]}
}

// likeness correlates how loudness rises and falls, since Codec 2 keeps no waveform.
func likeness(a, b sound) float64 {
	x, y := smooth(energies(a, 600)), smooth(energies(b, 600))
	var n, sx, sy, sxx, syy, sxy float64
	for i := range min(len(x), len(y)) {
		p, q := math.Sqrt(x[i]), math.Sqrt(y[i])
		n, sx, sy, sxx, syy, sxy = n+1, sx+p, sy+q, sxx+p*p, syy+q*q, sxy+p*q
	}
	return (n*sxy - sx*sy) / math.Sqrt((n*sxx-sx*sx)*(n*syy-sy*sy))
}

func TestTenSecondsOfSpeechAreSmallAndComeBack(t *testing.T) {
	need(t, "c2enc", "c2dec", "opusenc", "opusdec")
	speech := tenSeconds(t)
	for _, c := range []struct {
		codec     Codec
		mediaType string
		most      int
	}{{"", TypeCodec2, 1757}, {Opus, TypeOpus, 8500}} {
		packed, err := Pack(t.Context(), WrapPCM(speech.pcm()), Options{Codec: c.codec})
		if err != nil || packed.Type != c.mediaType || Sniff(packed.Data) != c.mediaType || len(packed.Data) > c.most || packed.Warnings != nil {
			t.Fatalf("%d bytes of %s, %v, %v", len(packed.Data), packed.Type, packed.Warnings, err)
		}
		wav, err := Decode(t.Context(), packed.Data)
		if err != nil {
			t.Fatal(err)
		}
		back, err := readWAV(wav)
		if err != nil || back.duration() != 10*time.Second || !(likeness(speech, back) > 0.8) {
			t.Errorf("%s came back as %v with a likeness of %.2f, %v", packed.Type, back.duration(), likeness(speech, back), err)
		}
		t.Logf("%s: %d bytes for %v, likeness %.2f", packed.Type, len(packed.Data), packed.Kept, likeness(speech, back))
	}
}

func server(t *testing.T, status int, answer string) string {
	s := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		file, _, err := r.FormFile("file")
		if err != nil || r.Header.Get("Authorization") != "Bearer key" {
			t.Errorf("%v, with %v", err, r.Header)
			return
		}
		if wav, _ := io.ReadAll(file); !bytes.Equal(wav, WrapPCM(wav[44:])) {
			t.Error("the server was not sent a 16 kHz mono WAV")
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, answer)
	}))
	t.Cleanup(s.Close)
	return s.URL
}

func TestATranscriptNeedsNoCodec(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	recording := recorder{tagPCM, 44100, 2, 16, false, signed(2)}.tone(1000)
	packed, err := Pack(t.Context(), recording, Options{URL: server(t, 200, `{"text": " Barn on fire.\n"}`), APIKey: "key"})
	if err != nil || packed.Transcript != "Barn on fire." || packed.Data != nil {
		t.Errorf("%+v, %v", packed, err)
	}
}

func TestWithoutATranscriptTheClipGoesAndSaysWhy(t *testing.T) {
	need(t, "c2enc")
	hangsUp := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	defer hangsUp.Close()
	for why, url := range map[string]string{
		"answered 503":      server(t, 503, "loading"),
		"heard no words":    server(t, 200, `{"text": "[BLANK_AUDIO]"}`),
		"room for 10":       server(t, 200, `{"text": "more than ten bytes"}`),
		"did not answer":    hangsUp.URL,
		"is not an address": "whisper",
	} {
		packed, err := Pack(t.Context(), spoken(t, "help"), Options{URL: url, APIKey: "key", MaxTranscriptBytes: 10})
		if err != nil || packed.Transcript != "" || Sniff(packed.Data) != TypeCodec2 || !strings.Contains(strings.Join(packed.Warnings, ""), why) {
			t.Errorf("%s: %+v, %v", why, packed, err)
		}
	}
}

func TestSilenceIsSentWholeWithAWarning(t *testing.T) {
	need(t, "c2enc")
	packed, err := Pack(t.Context(), make([]byte, 2*speechRate), Options{Raw: true})
	if err != nil || packed.Kept != time.Second || len(packed.Warnings) != 1 || !strings.Contains(packed.Warnings[0], "check the microphone") {
		t.Errorf("%+v, %v", packed, err)
	}
}

func TestOpusStandsInForAMissingCodec2(t *testing.T) {
	need(t, "opusenc")
	path, _ := exec.LookPath("opusenc")
	dir := t.TempDir()
	if err := os.Symlink(path, filepath.Join(dir, "opusenc")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir)
	if packed, err := Pack(t.Context(), plain.tone(1000), Options{}); err != nil || Sniff(packed.Data) != TypeOpus {
		t.Errorf("%+v, %v", packed, err)
	}
}

func TestWithNoCodecTheErrorSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, err := Pack(t.Context(), plain.tone(1000), Options{})
	if !errors.Is(err, ErrNoTool) || !strings.Contains(err.Error(), "apt install codec2") || !strings.Contains(err.Error(), "apt install opus-tools") {
		t.Error(err)
	}
	if _, err := Decode(t.Context(), []byte(codec2Header+"1234567")); !errors.Is(err, ErrNoTool) {
		t.Error(err)
	}
}

func TestABadClipIsRefusedByItsCause(t *testing.T) {
	need(t, "opusdec")
	for want, clip := range map[string][]byte{
		"is not WAV":         []byte("<html>"),
		"holds no sound":     []byte(codec2Mark),
		"mode 99":            []byte(codec2Mark + "\x01\x00\x63\x00sound"),
		"limit of 5 minutes": append([]byte(codec2Header), make([]byte, 301*175)...),
		"limit of 10 MiB":    make([]byte, maxClipBytes+1),
		"opusdec failed":     slices.Concat([]byte("OggS"), make([]byte, 24), []byte("OpusHead")),
	} {
		if _, err := Decode(t.Context(), clip); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAProgramThatNeverEndsIsStopped(t *testing.T) {
	need(t, "yes", "sleep")
	if _, err := (tool{name: "yes"}).run(t.Context(), nil); !errors.Is(err, errTooLong) {
		t.Errorf("endless output: %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := (tool{name: "sleep"}).run(ctx, nil, "600"); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a hang: %v", err)
	}
}
