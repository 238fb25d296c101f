package geo

import (
	"slices"
	"testing"
)

func TestEachPlaceGetsOneLabel(t *testing.T) {
	got := NewPlaces([]Place{
		{Name: "well", Points: []Point{{1, 2}}},
		{Name: "nowhere"},
		{Name: "road", Lines: [][]Point{{{10, 10}, {10, 11}, {14, 11}}}},
		{Name: "park", Polygons: []Polygon{{{{20, 20}, {20, 24}, {22, 24}, {22, 20}}}}},
	}).Labels()
	if want := []Label{{"well", Point{1, 2}}, {"road", Point{12, 11}}, {"park", Point{21, 22}}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
