package geo

import (
	"math"
	"math/rand/v2"
	"testing"
)

// blot is a ring with a ragged edge, as a town has.
func blot(random *rand.Rand, center Point, radius float64) []Point {
	ring := make([]Point, 3+random.IntN(300))
	for i := range ring {
		east, north := math.Sincos(2 * math.Pi * float64(i) / float64(len(ring)))
		reach := radius * (0.8 + random.Float64()/5)
		ring[i] = Point{Lat: center.Lat + north*reach, Lon: center.Lon + east*reach}
	}
	return ring
}

func TestASketchIsSureOnlyOfWhatTheEdgesSay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	settled := map[Side]int{}
	for range 60 {
		radius := []float64{1e-5, 0.05, 40}[random.IntN(3)] // from cells of a few steps to a continent
		near := func() Point {
			return Point{Lat: radius * (2*random.Float64() - 1), Lon: radius * (4*random.Float64() - 2)}
		}
		polygons := []Polygon{{blot(random, Point{}, radius), blot(random, Point{}, radius/4)}, {blot(random, near(), radius)}}
		area, err := NewArea(polygons[:1+random.IntN(2)])
		if err != nil {
			t.Fatal(err)
		}
		r := area.shape.(*region)
		for range 1000 {
			b := around(near(), Meters(radius*float64(random.IntN(3))*random.Float64()/4)*metersPerDegree)
			if !area.bounds.overlaps(b) {
				continue
			}
			if side, sure := r.sketch.locate(b); sure {
				if want := r.locateByEdges(b); side != want {
					t.Fatalf("%v is %v, and the sketch says %v", b, want, side)
				}
				settled[side]++
			}
		}
	}
	if min(settled[Inside], settled[Outside], settled[Uncertain]) < 1000 {
		t.Errorf("it settled only %v", settled)
	}
}
