package voice

import (
	"encoding/binary"
	"math"
	"time"
)

// speechRate is what transcribers take, in samples a second.
const speechRate = 16_000

// A sound is mono.
type sound struct {
	rate    int
	samples []int16
}

func (s sound) duration() time.Duration {
	return time.Duration(len(s.samples)) * time.Second / time.Duration(s.rate)
}

func (s sound) pcm() []byte {
	data := make([]byte, 0, 2*len(s.samples))
	for _, sample := range s.samples {
		data = binary.LittleEndian.AppendUint16(data, uint16(sample))
	}
	return data
}

// toSample rounds and clips. A float file can hold NaN, which becomes silence.
func toSample(v float64) int16 {
	if math.IsNaN(v) {
		return 0
	}
	return int16(math.Round(max(math.MinInt16, min(v, math.MaxInt16))))
}

// amplified brings a faint sound up to where a codec spends its bits well.
func (s sound) amplified() sound {
	const target, maxGain = 16_000, 30
	peak := 1.0
	for _, sample := range s.samples {
		peak = max(peak, math.Abs(float64(sample)))
	}
	gain := max(1, min(target/peak, maxGain))
	louder := sound{s.rate, make([]int16, len(s.samples))}
	for i, sample := range s.samples {
		louder.samples[i] = toSample(gain * float64(sample))
	}
	return louder
}

// The resampling filter is a sinc under a Hann window.
const (
	lobes        = 12  // on each side
	stepsPerLobe = 512 // in its table
	passband     = 0.9 // of the highest frequency that both rates can hold
)

func sincTable() []float64 {
	table := make([]float64, lobes*stepsPerLobe+2)
	table[0] = 1
	for i := 1; i < lobes*stepsPerLobe; i++ {
		x := math.Pi * float64(i) / stepsPerLobe
		table[i] = math.Sin(x) / x * (1 + math.Cos(x/lobes)) / 2
	}
	return table
}

// at resamples, and filters out what the new rate would fold into the speech.
func (s sound) at(rate int) sound {
	if rate == s.rate {
		return s
	}
	stride := float64(s.rate) / float64(rate)
	cutoff := passband * min(1, 1/stride)
	reach, table := lobes/cutoff, sincTable()
	out := sound{rate, make([]int16, int(math.Ceil(float64(len(s.samples))/stride)))}
	for i := range out.samples {
		centre := float64(i) * stride
		first, last := max(0, int(math.Ceil(centre-reach))), min(len(s.samples)-1, int(centre+reach))
		var sum float64
		for j := first; j <= last; j++ {
			step := math.Abs(float64(j)-centre) * cutoff * stepsPerLobe
			sum += float64(s.samples[j]) * table[int(step+0.5)]
		}
		out.samples[i] = toSample(sum * cutoff)
	}
	return out
}
