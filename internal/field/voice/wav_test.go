package voice

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

// A recorder writes WAV files in one layout.
type recorder struct {
	tag                  uint16
	rate, channels, bits int
	extensible           bool
	sample               func(v float64, channel int) []byte // v is from -1 to 1
}

func chunk(name string, body []byte) []byte {
	data := le.AppendUint32([]byte(name), uint32(len(body)))
	return slices.Concat(data, body, make([]byte, len(body)%2))
}

// tone is a fifth of a second at half of full scale.
func (r recorder) tone(hertz float64) []byte {
	var data []byte
	for i := range r.rate / 5 {
		for channel := range r.channels {
			data = append(data, r.sample(math.Sin(2*math.Pi*hertz*float64(i)/float64(r.rate))/2, channel)...)
		}
	}
	frame := r.channels * len(r.sample(0, 0))
	header := le.AppendUint16(le.AppendUint16(nil, r.tag), uint16(r.channels))
	header = le.AppendUint32(le.AppendUint32(header, uint32(r.rate)), uint32(r.rate*frame))
	header = le.AppendUint16(le.AppendUint16(header, uint16(frame)), uint16(r.bits))
	if r.extensible {
		le.PutUint16(header, tagExtensible)
		header = slices.Concat(header, []byte{22, 0, byte(r.bits), 0, 0, 0, 0, 0}, le.AppendUint16(nil, r.tag), make([]byte, 14))
	}
	return chunk("RIFF", slices.Concat([]byte("WAVE"), chunk("JUNK", []byte("odd")), chunk("fmt ", header), chunk("data", data)))
}

func signed(width int) func(float64, int) []byte {
	return func(v float64, _ int) []byte {
		return le.AppendUint32(nil, uint32(int32(v*(1<<31))))[4-width:]
	}
}

var plain = recorder{tagPCM, 16000, 1, 16, false, signed(2)}

// amplitude is that of 1,000 Hz in a sound, from 0 to 1.
func amplitude(s sound) float64 {
	var x, y float64
	for i, sample := range s.samples {
		sin, cos := math.Sincos(2 * math.Pi * 1000 * float64(i) / float64(s.rate))
		x, y = x+cos*float64(sample), y+sin*float64(sample)
	}
	return 2 * math.Hypot(x, y) / float64(len(s.samples)) / 32768
}

func mustBeTheTone(t *testing.T, file []byte) {
	t.Helper()
	s, err := readWAV(file)
	if err != nil {
		t.Fatal(err)
	}
	if got := amplitude(s); s.rate != speechRate || s.duration().Round(time.Millisecond) != 200*time.Millisecond || math.Abs(got-0.5) > 0.01 {
		t.Errorf("%v at %d Hz with an amplitude of %.3f", s.duration(), s.rate, got)
	}
}

func TestEveryLayoutReadsAsTheSameSound(t *testing.T) {
	for name, r := range map[string]recorder{
		"plain":              plain,
		"arecord's default":  {tagPCM, 8000, 1, 8, false, func(v float64, _ int) []byte { return []byte{byte(128.5 + 128*v)} }},
		"CD":                 {tagPCM, 44100, 2, 16, false, signed(2)},
		"24 bits, 4 tracks":  {tagPCM, 96000, 4, 24, true, signed(3)},
		"24 bits in 4 bytes": {tagPCM, 48000, 1, 24, false, func(v float64, _ int) []byte { return append(signed(3)(v, 0), 0) }},
		"32 bits":            {tagPCM, 11025, 1, 32, false, signed(4)},
		"float":              {tagFloat, 48000, 2, 32, true, func(v float64, _ int) []byte { return le.AppendUint32(nil, math.Float32bits(float32(v))) }},
		"double":             {tagFloat, 22050, 1, 64, false, func(v float64, _ int) []byte { return le.AppendUint64(nil, math.Float64bits(v)) }},
		"opposed channels":   {tagPCM, 16000, 2, 16, false, func(v float64, c int) []byte { return signed(2)(v*float64(1-2*c), 0) }},
	} {
		t.Run(name, func(t *testing.T) { mustBeTheTone(t, r.tone(1000)) })
	}
}

func TestTelephoneCodesExpandAsG711Says(t *testing.T) {
	got := []float64{muLaw([]byte{0xff}), muLaw([]byte{0x80}), muLaw([]byte{0x00}), aLaw([]byte{0xd5}), aLaw([]byte{0xaa}), aLaw([]byte{0x2a})}
	if want := []float64{0, 32124, -32124, 8, 32256, -32256}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestStreamedLengthsAreNotBelieved(t *testing.T) {
	for _, length := range []uint32{0, 0x7ffff000, 0xffffffff} {
		file := plain.tone(1000)
		le.PutUint32(file[4:], length)
		le.PutUint32(file[bytes.Index(file, []byte("data"))+4:], length)
		mustBeTheTone(t, append(file, 1)) // and half a sample
	}
}

func TestTagsAfterTheSoundAreNotPlayed(t *testing.T) {
	mustBeTheTone(t, append(plain.tone(1000), chunk("LIST", make([]byte, 4000))...))
}

func TestAHighWhistleDoesNotFoldIntoSpeech(t *testing.T) {
	s, err := readWAV(recorder{tagPCM, 48000, 1, 16, false, signed(2)}.tone(15000))
	if err != nil || amplitude(s) > 0.001 {
		t.Errorf("amplitude %v, %v", amplitude(s), err)
	}
}

func TestRawPCMIsReadWithOrWithoutAHeader(t *testing.T) {
	file := plain.tone(1000)
	for _, recording := range [][]byte{file, file[len(file)-6400:]} {
		s, err := read(recording, true)
		if err != nil || len(s.samples) != 3200 || amplitude(s) < 0.49 {
			t.Errorf("%d samples, %v", len(s.samples), err)
		}
	}
}

func TestABadRecordingIsRefusedByItsCause(t *testing.T) {
	for want, file := range map[string][]byte{
		"holds no sound":        nil,
		"no sound: record":      WrapPCM(nil),
		"an MP3":                []byte("ID3\x04"),
		"an M4A":                []byte("\x00\x00\x00\x20ftypM4A "),
		"no WAV header":         []byte("hello"),
		"ends before its sound": plain.tone(1000)[:30],
		"what format":           chunk("RIFF", append([]byte("WAVE"), chunk("data", []byte{1, 2})...)),
		"format 0x11":           recorder{0x11, 8000, 1, 4, false, signed(1)}.tone(1000),
		"0 channels":            recorder{tagPCM, 8000, 0, 16, false, signed(2)}.tone(1000),
		"claims 10 Hz":          recorder{tagPCM, 10, 1, 16, false, signed(2)}.tone(1),
		"limit of 5 minutes":    WrapPCM(make([]byte, 301*2*speechRate)),
		"limit of 64 MiB":       make([]byte, MaxFileBytes+1),
	} {
		if _, err := Pack(t.Context(), file, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReadWAV(f *testing.F) {
	f.Add(plain.tone(1000)[:200])
	f.Add(recorder{tagFloat, 44100, 2, 32, true, signed(4)}.tone(1000)[:200])
	f.Fuzz(func(t *testing.T, file []byte) {
		s, err := readWAV(file)
		if err != nil {
			return
		}
		if kept, _ := trim(s); len(kept.samples) == 0 || s.rate != speechRate || len(s.samples) > 4*len(file) {
			t.Errorf("%d bytes gave %d samples at %d Hz, and %d were kept", len(file), len(s.samples), s.rate, len(kept.samples))
		}
	})
}
