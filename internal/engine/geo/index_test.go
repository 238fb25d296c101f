package geo

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestIndexEqualsAskingEachArea(t *testing.T) {
	type found struct {
		i    int
		side Side
	}
	r, hits := rand.New(rand.NewPCG(4, 4)), 0
	for _, count := range []int{0, 1, 8, 40, 300} {
		var areas []*Area
		for range count {
			areas = append(areas, randomArea(t, r, somewhere(r, 30)))
		}
		if count == 40 {
			areas = append(areas, Circle(Point{-17, 180}, 5000), Circle(km(0, 0), 2e7), Circle(km(1, 1), 0))
		}
		index := NewIndex(areas)
		for range 1000 {
			at, uncertainty := offset(somewhere(r, 50), -10000, -10000), []Meters{0, 10, 364, 2900, 23000}[r.IntN(5)]
			var got, want []found
			index.Locate(at, uncertainty, func(i int, side Side) { got = append(got, found{i, side}) })
			for i, a := range areas {
				if side := a.Locate(at, uncertainty); side != Outside {
					want = append(want, found{i, side})
				}
			}
			if hits += len(want); !slices.Equal(got, want) {
				t.Fatalf("%d areas, %v ±%v: %v, want %v", count, at, uncertainty, got, want)
			}
		}
	}
	if hits < 1000 {
		t.Errorf("only %d hits", hits)
	}
}

func TestLookUpsAllocateNothing(t *testing.T) {
	a := area(t, Polygon{rectangle(0, 0, 4, 4)})
	index := NewIndex([]*Area{a, Circle(km(1, 1), 500)})
	places := NewPlaces([]Place{{Name: "park", Polygons: []Polygon{{rectangle(0, 0, 1, 1)}}}})
	visits := 0
	allocations := testing.AllocsPerRun(10, func() {
		index.Locate(km(1, 1), 100, func(int, Side) { visits++ })
		a.Crosses(km(-9, 1), km(5, 1), 20)
		places.Nearest(km(2, 2), 5000)
	})
	if allocations != 0 || visits == 0 {
		t.Errorf("%v allocations, %d visits", allocations, visits)
	}
}
