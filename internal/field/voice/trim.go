package voice

import (
	"math"
	"slices"
)

// Voice activity is judged against the recording's own background, an octave at
// a time. So a whisper counts like a shout, and an engine's rumble hides only its
// own octave. A second too many costs one packet and a word too few may cost far
// more, so every doubt ends in keeping.
const (
	frameSamples = speechRate / 50 // 20 ms

	smoothing = 5  // frames on each side that a level is averaged over
	margin    = 15 // frames that are kept on each side of activity

	// Ratios of energy to the background.
	activeAbove = 2.2 // steady noise stays under this
	clearAbove  = 10  // unless something reaches this, words may lie under the noise

	faintest = 0.25 // the energy of rounding to 16 bits, with room to spare
)

var octaves = []float64{300, 600, 1200, 2400, 4800} // their centres, in Hz

// trim drops the silence around speech and shortens long pauses. If no speech
// stands out, it says so and returns the whole sound.
func trim(s sound) (kept sound, found bool) {
	contrast := contrasts(s)
	if slices.Max(contrast) < clearAbove {
		return s, false
	}
	kept.rate = s.rate
	for i := range contrast {
		if slices.Max(around(contrast, i, margin)) > activeAbove {
			frame := s.samples[i*frameSamples : min((i+1)*frameSamples, len(s.samples))]
			kept.samples = append(kept.samples, frame...)
		}
	}
	return kept, true
}

// contrasts says of each frame how far it stands above the background, in the
// octave where it does so most. The background is the level that a tenth of the
// recording stays under.
func contrasts(s sound) []float64 {
	contrast := make([]float64, (len(s.samples)+frameSamples-1)/frameSamples)
	for _, centre := range octaves {
		levels := smooth(energies(s, centre))
		background := max(faintest, slices.Sorted(slices.Values(levels))[len(levels)/10])
		for i, level := range levels {
			contrast[i] = max(contrast[i], level/background)
		}
	}
	return contrast
}

// energies is each frame's mean square behind a two-pole band-pass filter.
func energies(s sound, centre float64) []float64 {
	sin, cos := math.Sincos(2 * math.Pi * centre / speechRate)
	width := sin / (2 * math.Sqrt2) // about an octave
	gain, back1, back2 := width/(1+width), 2*cos/(1+width), (width-1)/(1+width)

	var levels []float64
	var y1, y2 float64
	x1, x2 := float64(s.samples[0]), float64(s.samples[0]) // so that an offset is no click
	for frame := range slices.Chunk(s.samples, frameSamples) {
		var sum float64
		for _, sample := range frame {
			x := float64(sample)
			y := gain*(x-x2) + back1*y1 + back2*y2
			if math.Abs(y) < 1e-9 {
				y = 0 // or it would fade into subnormal numbers, which are slow
			}
			x1, x2, y1, y2 = x, x1, y, y1
			sum += y * y
		}
		levels = append(levels, sum/float64(len(frame)))
	}
	return levels
}

func smooth(levels []float64) []float64 {
	means := make([]float64, len(levels))
	for i := range levels {
		window := around(levels, i, smoothing)
		for _, level := range window {
			means[i] += level / float64(len(window))
		}
	}
	return means
}

func around(values []float64, i, reach int) []float64 {
	return values[max(0, i-reach):min(i+reach+1, len(values))]
}
