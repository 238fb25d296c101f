package voice

import (
	"context"
	"errors"
	"fmt"
)

// maxClipBytes has room for MaxDuration of what WrapPCM takes.
const maxClipBytes = 10 << 20

// Sniff names a clip's type by its first bytes. It is "" for anything else.
func Sniff(clip []byte) string {
	const firstOggPacket = 28
	switch {
	case isWAV(clip):
		return TypeWAV
	case hasAt(clip, 0, codec2Mark):
		return TypeCodec2
	case hasAt(clip, 0, "OggS") && hasAt(clip, firstOggPacket, "OpusHead"):
		return TypeOpus
	}
	return ""
}

// Decode turns a clip from anyone into a 16 kHz, 16-bit mono WAV, which browsers
// play and transcribers take. Nothing but its samples is carried over. It may run
// a program for some seconds.
func Decode(ctx context.Context, clip []byte) (wav []byte, err error) {
	if len(clip) > maxClipBytes {
		return nil, fmt.Errorf("the clip is over the limit of %d MiB", maxClipBytes>>20)
	}
	var s sound
	switch Sniff(clip) {
	case TypeWAV:
		s, err = readWAV(clip)
	case TypeCodec2:
		s, err = decodeCodec2(ctx, clip)
	case TypeOpus:
		s, err = decodeOpus(ctx, clip)
	default:
		err = errors.New("the clip is not WAV, Codec 2 with a .c2 header, or Ogg Opus")
	}
	if err != nil {
		return nil, err
	}
	return WrapPCM(s.pcm()), nil
}
