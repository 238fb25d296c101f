// Package voice makes a recording small enough for a LoRa mesh, and a clip that
// has arrived fit to play. It reads WAV and trims silence itself; transcribing is
// a server's job, and compressing that of programs that it finds at run time.
package voice

import (
	"context"
	"fmt"
	"time"
)

// The media types of clips.
const (
	TypeWAV    = "audio/wav"
	TypeCodec2 = "audio/codec2" // a .c2 file, with its header
	TypeOpus   = "audio/ogg"
)

// The limits on a recording. A clip has the same MaxDuration.
const (
	MaxFileBytes = 64 << 20
	MaxDuration  = 5 * time.Minute
)

var errTooLong = fmt.Errorf("the sound is longer than the limit of %.0f minutes: send a shorter one", MaxDuration.Minutes())

// Options say how a recording is to be read and sent.
type Options struct {
	// Raw marks a recording with no header: 16 kHz, 16-bit, little-endian, mono.
	Raw bool
	// URL is a transcription server's, if there is one; see speech.Server.
	URL, Model, Language, APIKey string
	// MaxTranscriptBytes, if set, is the longest transcript that is of use. A
	// longer one is not cut, which could lose what matters: the clip goes instead.
	MaxTranscriptBytes int
	// Codec is empty for the first of Codec2 and Opus that works.
	Codec Codec
}

// Packed is a recording as it is sent: either a transcript or a clip.
type Packed struct {
	Transcript string
	Type       string
	Data       []byte

	Recorded, Kept time.Duration // before and after trimming
	Warnings       []string      // for whoever made the recording
}

// Pack trims a recording, and has it transcribed or, failing that, compressed.
func Pack(ctx context.Context, recording []byte, o Options) (Packed, error) {
	codecs, err := o.Codec.candidates()
	if err != nil {
		return Packed{}, err
	}
	whole, err := read(recording, o.Raw)
	if err != nil {
		return Packed{}, err
	}
	kept, found := trim(whole)
	kept = kept.amplified()
	packed := Packed{Recorded: whole.duration(), Kept: kept.duration()}
	if !found {
		packed.Warnings = append(packed.Warnings, "no speech stands out in the recording, so all of it is kept: check the microphone")
	}

	if o.URL != "" {
		if packed.Transcript, err = transcribe(ctx, kept, o); err == nil {
			return packed, nil
		}
		packed.Warnings = append(packed.Warnings, fmt.Sprintf("a clip takes the transcript's place, because %v", err))
	}
	packed.Type, packed.Data, err = compress(ctx, kept, codecs)
	if err != nil && o.URL != "" {
		err = fmt.Errorf("%s; but %w", packed.Warnings[len(packed.Warnings)-1], err)
	}
	return packed, err
}

func read(recording []byte, raw bool) (sound, error) {
	switch {
	case len(recording) > MaxFileBytes:
		return sound{}, fmt.Errorf("the recording is over the limit of %d MiB: send a shorter one", MaxFileBytes>>20)
	case raw && !isWAV(recording):
		return readFrames(rawFormat, recording)
	}
	return readWAV(recording)
}
