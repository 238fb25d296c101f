package geo

import (
	"math/rand/v2"
	"testing"
)

func TestAPathCrossesOnlyIfItGoesDeepEnough(t *testing.T) {
	strip := area(t, Polygon{rectangle(0, 0, 0.1, 50)})
	for name, c := range map[string]struct {
		area     *Area
		from, to Point
		margin   Meters
		want     bool
	}{
		"straight through":  {strip, km(-7, 1), km(30, 2), 45, true},
		"too narrow":        {strip, km(-7, 1), km(30, 2), 55, false},
		"stopping short":    {strip, km(-7, 1), km(-0.001, 1), 0, false},
		"along the edge":    {strip, km(0.01, -1), km(0.01, 51), 20, false},
		"standing inside":   {strip, km(0.05, 1), km(0.05, 1), 20, true},
		"grazing a circle":  {Circle(km(0, 0), 500), km(-3, 0.49), km(5, 0.49), 20, false},
		"through a circle":  {Circle(km(0, 0), 500), km(-3, 0.45), km(5, 0.45), 20, true},
		"the short way":     {Circle(Point{1, 0}, 9000), Point{1, 179}, Point{1, -179}, 0, false},
		"from off the map":  {strip, Point{100, 0}, km(30, 2), 0, false},
		"over the dateline": {Circle(Point{1, -179.9}, 900), Point{1, 179}, Point{1, -179}, 20, true},
	} {
		if got := c.area.Crosses(c.from, c.to, c.margin); got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestCrossesAgreesWithWalkingThePath(t *testing.T) {
	r, crossings := rand.New(rand.NewPCG(3, 3)), 0
	for range 200 {
		a, from, to, margin := randomArea(t, r, km(4, 4)), somewhere(r, 8), somewhere(r, 8), Meters(10+100*r.Float64())
		walk := func(margin Meters) bool {
			for i := range 2001 { // steps of under 6 m
				f := float64(i) / 2000
				if a.Locate(Point{from.Lat + f*(to.Lat-from.Lat), from.Lon + f*(to.Lon-from.Lon)}, margin) == Inside {
					return true
				}
			}
			return false
		}
		got := a.Crosses(from, to, margin)
		if got && !walk(margin-5) || !got && walk(margin+1) {
			t.Fatalf("%v to %v by %v: %v", from, to, margin, got)
		}
		if got {
			crossings++
		}
	}
	if crossings < 40 || crossings > 160 {
		t.Errorf("%d of 200 paths cross, which tests little", crossings)
	}
}
