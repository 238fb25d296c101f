package voice

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

var le = binary.LittleEndian

const convertIt = "save it as a PCM WAV, for example with `ffmpeg -i FILE voice.wav`"

func hasAt(data []byte, offset int, mark string) bool {
	return len(data) >= offset && bytes.HasPrefix(data[offset:], []byte(mark))
}

func isWAV(data []byte) bool {
	return (hasAt(data, 0, "RIFF") || hasAt(data, 0, "RF64")) && hasAt(data, 8, "WAVE")
}

// readWAV trusts no length: a recorder that streams, or lost its power, leaves
// them at zero or far beyond the end.
func readWAV(file []byte) (sound, error) {
	if !isWAV(file) {
		return sound{}, notWAV(file)
	}
	var f format
	for rest := file[12:]; len(rest) >= 8; {
		name, body := string(rest[:4]), rest[8:]
		size := int(min(int64(le.Uint32(rest[4:])), int64(len(body))))
		switch name {
		case "fmt ":
			f = readFormat(body[:size])
		case "data":
			if size > 0 {
				body = body[:size]
			}
			return readFrames(f, body)
		}
		rest = body[min(size+size%2, len(body)):]
	}
	return sound{}, errors.New("the WAV ends before its sound begins: record or copy it again")
}

func readFormat(chunk []byte) format {
	if len(chunk) < 16 {
		return format{}
	}
	f := format{tag: le.Uint16(chunk), channels: int(le.Uint16(chunk[2:])), rate: int(le.Uint32(chunk[4:]))}
	if f.tag == tagExtensible && len(chunk) >= 26 {
		f.tag = le.Uint16(chunk[24:]) // the start of the subformat's GUID
	}
	f.width = (int(le.Uint16(chunk[14:])) + 7) / 8
	// arecord's S24_LE has 24 bits in the low end of 4 bytes.
	f.padded = f.width == 3 && int(le.Uint16(chunk[12:])) == 4*f.channels
	if f.padded {
		f.width = 4
	}
	return f
}

var otherFormats = []struct {
	offset     int
	mark, name string
}{
	{0, "ID3", "an MP3"}, {0, "\xff\xfb", "an MP3"}, {4, "ftyp", "an M4A or MP4"}, {0, "OggS", "an Ogg"},
	{0, "fLaC", "a FLAC"}, {0, "#!AMR", "an AMR"}, {0, "FORM", "an AIFF"}, {0, "RIFX", "a big-endian WAV"},
	{0, "\x1a\x45\xdf\xa3", "a WebM"},
}

func notWAV(file []byte) error {
	if len(file) == 0 {
		return errEmpty
	}
	for _, other := range otherFormats {
		if hasAt(file, other.offset, other.mark) {
			return fmt.Errorf("the recording is %s file: %s", other.name, convertIt)
		}
	}
	return fmt.Errorf("the recording has no WAV header: unless it is raw PCM and is named so, %s", convertIt)
}

// WrapPCM makes a WAV of 16 kHz, 16-bit, little-endian mono samples.
func WrapPCM(pcm []byte) []byte {
	pcm = pcm[:len(pcm)&^1]
	file := append(make([]byte, 0, 44+len(pcm)), "RIFF"...)
	file = le.AppendUint32(file, uint32(36+len(pcm)))
	file = append(file, "WAVEfmt "...)
	file = le.AppendUint32(file, 16)
	file = le.AppendUint16(file, tagPCM)
	file = le.AppendUint16(file, 1) // channels
	file = le.AppendUint32(file, speechRate)
	file = le.AppendUint32(file, 2*speechRate) // bytes a second
	file = le.AppendUint16(file, 2)            // bytes a frame
	file = le.AppendUint16(file, 16)           // bits a sample
	file = append(file, "data"...)
	file = le.AppendUint32(file, uint32(len(pcm)))
	return append(file, pcm...)
}
