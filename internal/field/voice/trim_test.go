package voice

import (
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"testing"
	"time"
)

func need(t *testing.T, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not installed", program)
		}
	}
}

// spoken is a WAV as espeak-ng streams it: 22,050 Hz, with no true length.
func spoken(t *testing.T, words string) []byte {
	t.Helper()
	need(t, "espeak-ng")
	wav, err := exec.CommandContext(t.Context(), "espeak-ng", "--stdout", words).Output()
	if err != nil {
		t.Fatal(err)
	}
	return wav
}

// phrase is speech with no silence around it, scaled to a root mean square.
func phrase(t *testing.T, words string, rms float64) []float64 {
	s, err := readWAV(spoken(t, words))
	if err != nil {
		t.Fatal(err)
	}
	var wave []float64
	var energy float64
	for _, sample := range s.samples {
		wave = append(wave, float64(sample))
		energy += float64(sample) * float64(sample)
	}
	for math.Abs(wave[len(wave)-1]) < 20 {
		wave = wave[:len(wave)-1]
	}
	gain := rms / math.Sqrt(energy/float64(len(wave)))
	for i := range wave {
		wave[i] *= gain
	}
	return wave
}

func hiss(rms float64) func(int) float64 {
	random := rand.New(rand.NewPCG(1, 2))
	return func(int) float64 { return rms * random.NormFloat64() }
}

// hum is a generator's, with an offset.
func hum(i int) float64 { return 2000 + 8000*math.Sin(2*math.Pi*60*float64(i)/speechRate) }

func TestTrimmingDropsSilenceAndNoWord(t *testing.T) {
	for name, c := range map[string]struct {
		first, second float64
		noise         func(int) float64
	}{
		"clean":                   {3000, 3000, hiss(0)},
		"faint":                   {10, 10, hiss(1)},
		"a shout, then a whisper": {5000, 50, hiss(10)},
		"noise as loud as speech": {2000, 2000, hiss(2000)},
		"beside a generator":      {1500, 1500, hum},
	} {
		t.Run(name, func(t *testing.T) {
			pause := make([]float64, 2*speechRate)
			first, second := phrase(t, "Fire at the fifth house", c.first), phrase(t, "six people stuck upstairs", c.second)
			whole := sound{rate: speechRate}
			for i, v := range slices.Concat(pause, first, pause, second, pause) {
				whole.samples = append(whole.samples, toSample(v+c.noise(i)))
			}
			kept, found := trim(whole)
			if dropped := whole.duration() - kept.duration(); !found || dropped < 3500*time.Millisecond {
				t.Errorf("found %v, and dropped %v of 6 s of silence", found, dropped)
			}
			if !holds(kept, whole.samples[len(pause):][:len(first)]) || !holds(kept, whole.samples[2*len(pause)+len(first):][:len(second)]) {
				t.Error("some of the speech is gone")
			}
		})
	}
}

func holds(s sound, part []int16) bool {
	for i := 0; i+len(part) <= len(s.samples); i++ {
		if slices.Equal(s.samples[i:i+len(part)], part) {
			return true
		}
	}
	return false
}

func TestWhereNothingStandsOutAllIsKept(t *testing.T) {
	for name, noise := range map[string]func(int) float64{"silence": hiss(0), "hiss": hiss(3000), "hum": hum} {
		for _, length := range []int{1, 3 * speechRate} {
			whole := sound{rate: speechRate}
			for i := range length {
				whole.samples = append(whole.samples, toSample(noise(i)))
			}
			if kept, found := trim(whole); found || len(kept.samples) != length {
				t.Errorf("%s: found %v, and kept %d of %d", name, found, len(kept.samples), length)
			}
		}
	}
}
