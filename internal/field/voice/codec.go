package voice

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
)

// A Codec is a way to compress speech.
type Codec string

// The codecs.
const (
	Codec2 Codec = "codec2" // 1,300 bit/s: robotic, and poor with any sound but speech
	Opus   Codec = "opus"   // 6,000 bit/s
)

func (c Codec) candidates() ([]Codec, error) {
	switch c := Codec(strings.ToLower(string(c))); c {
	case "":
		return []Codec{Codec2, Opus}, nil
	case Codec2, Opus:
		return []Codec{c}, nil
	}
	return nil, fmt.Errorf("there is no codec %q: use %s or %s", c, Codec2, Opus)
}

// compress uses the first codec that works.
func compress(ctx context.Context, s sound, codecs []Codec) (mediaType string, clip []byte, err error) {
	var failures []error
	for _, codec := range codecs {
		mediaType, encode := TypeCodec2, encodeCodec2
		if codec == Opus {
			mediaType, encode = TypeOpus, encodeOpus
		}
		if clip, err = encode(ctx, s); err == nil {
			return mediaType, clip, nil
		}
		failures = append(failures, err)
	}
	return "", nil, fmt.Errorf("the recording cannot be compressed: %w", errors.Join(failures...))
}

func encodeOpus(ctx context.Context, s sound) ([]byte, error) {
	return opusenc.run(ctx, s.pcm(), "--quiet", "--raw", "--raw-rate", "16000", "--raw-chan", "1",
		"--bitrate", "6", "--framesize", "60", "--padding", "0", "-", "-")
}

func decodeOpus(ctx context.Context, clip []byte) (sound, error) {
	wav, err := opusdec.run(ctx, clip, "--quiet", "--rate", "16000", "--force-wav", "-", "-")
	if err != nil {
		return sound{}, err
	}
	return readWAV(wav)
}

// A .c2 file starts with a mark, two bytes of version, the mode and flags. The
// programs leave that out on a pipe.
const (
	codec2Mark   = "\xc0\xde\xc2"
	codec2Header = codec2Mark + "\x01\x00\x04\x00" // mode 1300
	codec2ModeAt = 5
	codec2Rate   = 8_000
)

var codec2Modes = map[byte]struct {
	name           string
	bytesPerSecond int
}{
	0: {"3200", 400}, 1: {"2400", 300}, 2: {"1600", 200}, 3: {"1400", 175}, 4: {"1300", 175}, 5: {"1200", 150}, 8: {"700C", 100},
}

func encodeCodec2(ctx context.Context, s sound) ([]byte, error) {
	const frameBytes = 2 * codec2Rate * 40 / 1000 // c2enc drops a last frame that is short
	pcm := s.at(codec2Rate).pcm()
	pcm = append(pcm, make([]byte, (frameBytes-len(pcm)%frameBytes)%frameBytes)...)
	bits, err := c2enc.run(ctx, pcm, "1300", "-", "-")
	if err != nil {
		return nil, err
	}
	return append([]byte(codec2Header), bits...), nil
}

func decodeCodec2(ctx context.Context, clip []byte) (sound, error) {
	if len(clip) <= len(codec2Header) {
		return sound{}, errEmpty
	}
	mode, known := codec2Modes[clip[codec2ModeAt]]
	bits := clip[len(codec2Header):]
	switch {
	case !known:
		return sound{}, fmt.Errorf("the clip is in Codec 2's mode %d: use one from 700C to 3200", clip[codec2ModeAt])
	case len(bits) > mode.bytesPerSecond*int(MaxDuration/time.Second):
		return sound{}, errTooLong
	}
	pcm, err := c2dec.run(ctx, bits, mode.name, "-", "-")
	if err != nil {
		return sound{}, err
	}
	return readFrames(format{tag: tagPCM, channels: 1, rate: codec2Rate, width: 2}, pcm)
}
