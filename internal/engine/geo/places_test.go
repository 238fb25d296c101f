package geo

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNearestNamesWhatAResponderWouldLookFor(t *testing.T) {
	places := NewPlaces([]Place{
		{Name: "Park", Polygons: []Polygon{{rectangle(0, 0, 2, 2), rectangle(1.5, 1.5, 1.9, 1.9)}}},
		{Name: "School", Polygons: []Polygon{{rectangle(0.2, 0.2, 0.6, 0.6)}}},
		{Name: "Main St", Lines: [][]Point{{km(3, -5), km(3, 5)}}},
		{Name: "1 Elm St", Points: []Point{km(3.5, 0)}},
		{Name: "1 Elm St, rear", Points: []Point{km(3.5, 0)}},
	})
	for _, c := range []struct {
		at       Point
		name     string
		distance Meters
	}{
		{km(1, 1), "Park", 0},
		{km(0.4, 0.4), "School", 0},
		{km(1.6, 1.7), "Park", 100},
		{km(3.2, 0), "Main St", 200},
		{km(3.8, 0.4), "1 Elm St", 500},
		{km(9, 0), "", 0},
		{Point{math.NaN(), 0}, "", 0},
	} {
		name, distance, ok := places.Nearest(c.at, 1000)
		if name != c.name || ok != (c.name != "") || math.Abs(float64(distance-c.distance)) > 0.5 {
			t.Errorf("%v: %q at %v, want %q at %v", c.at, name, distance, c.name, c.distance)
		}
	}
}

func TestNearestEqualsMeasuringToEachPlace(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	var all []Place
	var alone []*Places
	for i := range 400 {
		place, at := Place{Name: strconv.Itoa(i)}, km(float64(i%20), float64(i/20))
		switch i % 3 {
		case 0:
			place.Points = []Point{somewhere(r, 20), km(5, 5)}
		case 1:
			place.Lines = [][]Point{star(r, at, 2000)[:4]}
		default:
			place.Polygons = []Polygon{{star(r, at, 450)}} // too small to overlap another
		}
		all, alone = append(all, place), append(alone, NewPlaces([]Place{place}))
	}
	places := NewPlaces(all)
	for range 500 {
		at, within := somewhere(r, 20), Meters(600*r.Float64())
		want, least := "", Meters(0)
		for _, one := range alone {
			if name, distance, ok := one.Nearest(at, 1e9); ok && distance <= within && (want == "" || distance < least) {
				want, least = name, distance
			}
		}
		if name, distance, _ := places.Nearest(at, within); name != want || distance != least {
			t.Fatalf("%v: %q at %v, want %q at %v", at, name, distance, want, least)
		}
	}
}

func BenchmarkNearestOf100000Addresses(b *testing.B) {
	r := rand.New(rand.NewPCG(6, 6))
	addresses := make([]Place, 100_000)
	for i := range addresses {
		addresses[i] = Place{Name: strconv.Itoa(i), Points: []Point{somewhere(r, 30)}}
	}
	places := NewPlaces(addresses)
	for b.Loop() {
		if _, _, ok := places.Nearest(somewhere(r, 30), 1000); !ok {
			b.Fatal("no address within a kilometre")
		}
	}
}
