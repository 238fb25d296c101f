package voice

import (
	"errors"
	"fmt"
	"math"
)

// WAV's names for encodings.
const (
	tagPCM        = 1
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagExtensible = 0xfffe
)

const (
	minRate     = 4_000
	maxRate     = 384_000
	maxChannels = 32
)

var errEmpty = errors.New("the recording holds no sound: record it again")

// A format says how frames are laid out. A frame is one sample of each channel.
type format struct {
	tag            uint16
	channels, rate int
	width          int  // bytes a sample
	padded         bool // a sample's top byte is unused
}

var rawFormat = format{tag: tagPCM, channels: 1, rate: speechRate, width: 2}

// readFrames gives a sound at speechRate.
func readFrames(f format, data []byte) (sound, error) {
	decode := f.decoder()
	switch {
	case f == format{}:
		return sound{}, errors.New("the WAV does not say what format it is in: record or copy it again")
	case decode == nil:
		return sound{}, fmt.Errorf("the WAV is compressed or of a rare kind (format %#x): %s", f.tag, convertIt)
	case f.channels < 1 || f.channels > maxChannels:
		return sound{}, fmt.Errorf("the WAV claims %d channels, and 1 to %d can be read: %s", f.channels, maxChannels, convertIt)
	case f.rate < minRate || f.rate > maxRate:
		return sound{}, fmt.Errorf("the WAV claims %d Hz, and %d to %d can be read: %s", f.rate, minRate, maxRate, convertIt)
	}
	frames := len(data) / (f.width * f.channels)
	switch {
	case frames == 0:
		return sound{}, errEmpty
	case frames > f.rate*int(MaxDuration.Seconds()):
		return sound{}, errTooLong
	}
	return f.mix(decode, data, frames).at(speechRate), nil
}

// mix averages the channels. If they cancel, as those of a balanced microphone
// in a stereo socket do, it takes the first alone.
func (f format) mix(decode func([]byte) float64, data []byte, frames int) sound {
	mono := sound{f.rate, make([]int16, frames)}
	stride := f.width * f.channels
	var mixed, first float64 // energies
	for i := range frames {
		var sum float64
		for channel := range f.channels {
			sum += decode(data[i*stride+channel*f.width:])
		}
		mono.samples[i] = toSample(sum / float64(f.channels))
		alone := decode(data[i*stride:])
		mixed += sum * sum
		first += alone * alone
	}
	if mixed < first/10 {
		for i := range frames {
			mono.samples[i] = toSample(decode(data[i*stride:]))
		}
	}
	return mono
}

// decoder reads one sample on a 16-bit scale. It is nil for an unknown encoding.
func (f format) decoder() func([]byte) float64 {
	switch {
	case f.tag == tagPCM && f.width == 1:
		return func(b []byte) float64 { return (float64(b[0]) - 128) * 256 }
	case f.tag == tagPCM && f.padded:
		return func(b []byte) float64 { return float64(int16(le.Uint16(b[1:]))) }
	case f.tag == tagPCM && f.width >= 2 && f.width <= 4:
		return func(b []byte) float64 { return float64(int16(le.Uint16(b[f.width-2:]))) }
	case f.tag == tagFloat && f.width == 4:
		return func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) * 32768 }
	case f.tag == tagFloat && f.width == 8:
		return func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) * 32768 }
	case f.tag == tagALaw && f.width == 1:
		return aLaw
	case f.tag == tagMuLaw && f.width == 1:
		return muLaw
	}
	return nil
}

// aLaw and muLaw expand G.711: a sign, 3 bits of exponent and 4 of mantissa.
func aLaw(b []byte) float64 {
	code := int(b[0] ^ 0x55)
	size := (code&15)<<4 + 8
	if exponent := code >> 4 & 7; exponent > 0 {
		size = (size + 256) << (exponent - 1)
	}
	if code < 128 {
		return float64(-size)
	}
	return float64(size)
}

func muLaw(b []byte) float64 {
	const bias = 132
	code := int(^b[0])
	size := ((code&15)<<3+bias)<<(code>>4&7) - bias
	if code >= 128 {
		return float64(-size)
	}
	return float64(size)
}
