// Package sims reads what devices of the SIMS project send: the binary incident,
// and HTTP requests that are relayed as texts. It does no I/O, and vouches for
// nothing: neither format is authenticated.
package sims

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	version     = 1
	headerBytes = 19

	flagRawPCM = 1 << 4
	knownFlags = 1<<5 - 1
)

var priorities = [4]string{"critical", "high", "medium", "low"}

// An Incident is one report. Its media share the memory that it was parsed from.
type Incident struct {
	Device      string // the MAC, in upper-case hex
	Priority    string // critical, high, medium or low
	Place       *Place // nil if the device had no fix
	Altitude    int    // metres; 0 when unknown
	Description string // valid UTF-8

	Image, Audio []byte
	RawPCM       bool // Audio has no header: it is 16 kHz, 16-bit mono

	// Doubtful marks bytes that fit the layout but are more likely some other
	// program's: unknown flags or an impossible place, and no readable text.
	Doubtful bool
}

// A Place is in degrees.
type Place struct{ Lat, Lon float64 }

// placeAt is nil for 0,0, which is how SIMS says that it has no fix.
func placeAt(lat, lon float64) *Place {
	if (lat == 0 && lon == 0) || !onEarth(lat, lon) {
		return nil
	}
	return &Place{lat, lon}
}

func onEarth(lat, lon float64) bool { return math.Abs(lat) <= 90 && math.Abs(lon) <= 180 }

// Parse reads a binary incident. It takes what SIMS's own backend takes.
func Parse(data []byte) (Incident, error) {
	switch {
	case len(data) < headerBytes:
		return Incident{}, fmt.Errorf("it has %d bytes, and an incident has at least %d", len(data), headerBytes)
	case data[0] != version:
		return Incident{}, fmt.Errorf("it is of version %d, and only %d is known", data[0], version)
	}
	tail := parts{rest: data[headerBytes-1:]}
	text, image, audio := tail.next("description", 1), tail.next("image", 2), tail.next("audio", 4)
	if tail.err != nil {
		return Incident{}, tail.err
	}
	flags, lat, lon := data[1], degrees(data[2:]), degrees(data[6:])
	return Incident{
		Device:      fmt.Sprintf("%X", data[12:18]),
		Priority:    priorities[flags>>2&3],
		Place:       placeAt(lat, lon),
		Altitude:    int(int16(binary.LittleEndian.Uint16(data[10:]))),
		Description: strings.ToValidUTF8(string(wholeRunes(text)), "\uFFFD"),
		Image:       image,
		Audio:       audio,
		RawPCM:      flags&flagRawPCM != 0,
		Doubtful:    (flags&^knownFlags != 0 || !onEarth(lat, lon)) && !isReadable(wholeRunes(text)),
	}, nil
}

func degrees(b []byte) float64 { return float64(int32(binary.LittleEndian.Uint32(b))) / 1e7 }

// parts reads pieces that each follow their length. Senders leave off those at
// the end, whatever their flags say.
type parts struct {
	rest []byte
	err  error
}

func (p *parts) next(name string, lengthBytes int) []byte {
	if p.err != nil || len(p.rest) < lengthBytes {
		return nil
	}
	var padded [8]byte
	copy(padded[:], p.rest[:lengthBytes])
	length, rest := binary.LittleEndian.Uint64(padded[:]), p.rest[lengthBytes:]
	if length > uint64(len(rest)) {
		p.err = fmt.Errorf("its %s should have %d bytes, and only %d follow", name, length, len(rest))
		return nil
	}
	if p.rest = rest[length:]; length == 0 {
		return nil
	}
	return rest[:length]
}

// wholeRunes drops a last character that the sender cut in two.
func wholeRunes(text []byte) []byte {
	for i := len(text) - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			return text[:i]
		}
	}
	return text
}

func isReadable(text []byte) bool {
	isBinary := func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }
	return utf8.Valid(text) && bytes.ContainsFunc(text, unicode.IsLetter) && !bytes.ContainsFunc(text, isBinary)
}
