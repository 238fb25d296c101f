package device

import (
	"fmt"
	"math"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// leastBatch fixes are worth a packet of their own, and about maxTrack fill one.
	leastBatch = 8
	maxTrack   = 40
	// stride is the metres that count as having moved, and not as a receiver's noise.
	stride = 10
)

// A fix is a hal.Fix whose age is counted from a moment.
type fix struct {
	Lat         float64       `json:"lat"`
	Lon         float64       `json:"lon"`
	Uncertainty float64       `json:"uncertainty_m,omitempty"`
	Taken       time.Duration `json:"taken"`
	AgeUnknown  bool          `json:"age_unknown,omitempty"`
}

func newFix(now time.Duration, f hal.Fix) *fix {
	return &fix{Lat: f.Lat, Lon: f.Lon, Uncertainty: f.Uncertainty, Taken: now - f.Age, AgeUnknown: f.AgeUnknown}
}

// CheckFix refuses what is no position, such as the 0,0 of a receiver without one.
func CheckFix(f hal.Fix) error {
	switch {
	case !(math.Abs(f.Lat) <= 90 && math.Abs(f.Lon) <= 180) || f.Lat == 0 && f.Lon == 0:
		return fmt.Errorf("%v,%v is not a position: give latitude, then longitude, in degrees", f.Lat, f.Lon)
	case !(f.Uncertainty >= 0 && f.Uncertainty <= 1e6):
		return fmt.Errorf("an accuracy is 0 to 1,000,000 metres, not %v", f.Uncertainty)
	}
	return nil
}

func (f *fix) clone() *fix {
	if f == nil {
		return nil
	}
	return new(*f)
}

// shift moves a fix to the clock of a new start.
func (f *fix) shift(by time.Duration, known bool) {
	if f != nil {
		f.Taken += by
		f.AgeUnknown = f.AgeUnknown || !known
	}
}

func (f *fix) position(now time.Duration) *fieldpb.Position {
	if f == nil {
		return nil
	}
	p := field.At(f.Lat, f.Lon)
	p.UncertaintyM, p.AgeS, p.AgeUnknown = uint32(math.Ceil(f.Uncertainty)), seconds(now-f.Taken), f.AgeUnknown
	return p
}

func (f *fix) metresTo(other *fix) float64 {
	const metresPerDegree = 111_195
	return metresPerDegree * math.Hypot(f.Lat-other.Lat, (f.Lon-other.Lon)*math.Cos(f.Lat*math.Pi/180))
}

// Move takes a fix. The latest goes in each beacon and alarm, and those between in a batch.
func (d *Device) Move(now time.Duration, to hal.Fix) error {
	if err := CheckFix(to); err != nil {
		return err
	}
	d.Fix = newFix(now, to)
	b := &d.beacon
	if len(b.track) > 0 {
		last := b.track[len(b.track)-1]
		if last.metresTo(d.Fix) < stride {
			return nil
		}
		if !to.AgeUnknown && d.Fix.Taken >= last.Taken {
			d.Touch(d.Fix.Taken)
		}
	}
	if d.config.Coarsen > 0 || len(b.track) > 0 && d.Fix.Taken < b.track[len(b.track)-1].Taken {
		b.track = nil // a track would give away what the blur hides, and must not run backwards
	}
	if b.track = append(b.track, d.Fix); len(b.track) > maxTrack {
		b.track = everySecond(b.track)
	}
	return nil
}

// everySecond thins a track of odd length, keeping both ends.
func everySecond(track []*fix) (thinned []*fix) {
	for i := 0; i < len(track); i += 2 {
		thinned = append(thinned, track[i])
	}
	return thinned
}

// takeTrack makes a batch that ends at the latest fix. What does not fit is the oldest.
func (d *Device) takeTrack(now time.Duration) *fieldpb.Location {
	track := d.beacon.track
	track[len(track)-1] = d.Fix
	d.beacon.track = []*fix{d.Fix}

	positions := make([]*fieldpb.Position, len(track))
	for i, f := range track {
		positions[i] = f.position(now)
	}
	for {
		batch, taken := field.Batch(positions)
		if taken == len(positions) {
			return batch
		}
		positions = positions[len(positions)-taken:]
	}
}
