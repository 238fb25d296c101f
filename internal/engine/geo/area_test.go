package geo

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// km is a point so far east and north of a spot in New Jersey.
func km(east, north float64) Point {
	return offset(Point{40, -75}, Meters(east*1000), Meters(north*1000))
}

func offset(p Point, east, north Meters) Point {
	return Point{p.Lat + float64(north/metersPerDegree), p.Lon + float64(east/metersPerDegree)/math.Cos(radians(p.Lat))}
}

func rectangle(west, south, east, north float64) []Point {
	return []Point{km(west, south), km(east, south), km(east, north), km(west, north)}
}

// star is a jagged ring whose corners are between a half and the whole of radius out.
func star(r *rand.Rand, center Point, radius Meters) []Point {
	ring := make([]Point, 5+r.IntN(40))
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(ring)))
		reach := radius * Meters(1+r.Float64()) / 2
		ring[i] = offset(center, reach*Meters(cos), reach*Meters(sin))
	}
	return ring
}

func somewhere(r *rand.Rand, kms float64) Point { return km(kms*r.Float64(), kms*r.Float64()) }

func randomArea(t *testing.T, r *rand.Rand, center Point) *Area {
	radius := Meters(100 + 3000*r.Float64())
	switch r.IntN(3) {
	case 0:
		return Circle(center, radius)
	case 1:
		return area(t, Polygon{star(r, center, radius), star(r, center, radius/3)})
	}
	return area(t, Polygon{star(r, center, radius)}, Polygon{star(r, offset(center, radius, 0), radius)})
}

func area(t *testing.T, polygons ...Polygon) *Area {
	t.Helper()
	a, err := NewArea(polygons)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestABlurredPositionIsInsideOnlyIfAllOfItIs(t *testing.T) {
	square := Polygon{rectangle(0, 0, 4, 4)}
	holed := area(t, Polygon{rectangle(0, 0, 4, 4), rectangle(1, 1, 3, 3)})
	for name, c := range map[string]struct {
		area        *Area
		at          Point
		uncertainty Meters
		want        Side
	}{
		"well inside":             {area(t, square), km(2, 2), 1900, Inside},
		"over the edge":           {area(t, square), km(2, 2), 2100, Uncertain},
		"just outside":            {area(t, square), km(5, 2), 900, Outside},
		"reaching in":             {area(t, square), km(5, 2), 1100, Uncertain},
		"swallowing the area":     {area(t, square), km(9, 9), 23000, Uncertain},
		"in a hole":               {holed, km(2, 2), 900, Outside},
		"around a hole":           {holed, km(2, 2), 1500, Uncertain},
		"on an island in a hole":  {area(t, Polygon{rectangle(0, 0, 4, 4), rectangle(1, 1, 3, 3)}, Polygon{rectangle(1.5, 1.5, 2.5, 2.5)}), km(2, 2), 100, Inside},
		"over a shared border":    {area(t, square, Polygon{rectangle(4, 0, 8, 4)}), km(4, 2), 1000, Inside},
		"over part of a border":   {area(t, square, Polygon{rectangle(4, 1, 8, 3)}), km(4, 2), 900, Inside},
		"past the shared part":    {area(t, square, Polygon{rectangle(4, 1, 8, 3)}), km(4, 2), 1100, Uncertain},
		"over a thin gap":         {area(t, square, Polygon{rectangle(4.001, 0, 8, 4)}), km(4, 2), 500, Uncertain},
		"where polygons overlap":  {area(t, square, Polygon{rectangle(2, 0, 8, 4)}), km(4, 2), 500, Inside},
		"edge of a doubled shape": {area(t, square, square), km(4, 2), 500, Uncertain},
		"corner out of a circle":  {Circle(km(0, 0), 1000), km(0, 0), 750, Uncertain},
		"within a circle":         {Circle(km(0, 0), 1000), km(0, 0), 700, Inside},
		"beside a circle":         {Circle(km(0, 0), 1000), km(1, 1), 250, Outside},
		"across the antimeridian": {Circle(Point{-17, 179.999}, 1000), Point{-17, -179.999}, 10, Inside},
		"on the antimeridian":     {Circle(Point{-17, 179.999}, 1000), Point{-17, 180}, 2900, Uncertain},
		"not a position":          {area(t, square), Point{math.NaN(), 0}, 0, Uncertain},
		"endless uncertainty":     {Circle(km(0, 0), 1000), km(50, 0), Meters(math.Inf(1)), Uncertain},
	} {
		if got := c.area.Locate(c.at, c.uncertainty); got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestAPointOnABorderIsInExactlyOneDistrict(t *testing.T) {
	center, corners := km(2, 2), rectangle(0, 0, 4, 4)
	for _, at := range []Point{center, km(1, 1), km(3, 1), km(3, 3), km(1, 3)} {
		holders := 0
		for i, corner := range corners {
			if area(t, Polygon{{center, corner, corners[(i+1)%4]}}).Locate(at, 0) == Inside {
				holders++
			}
		}
		if holders != 1 {
			t.Errorf("%v is in %d districts", at, holders)
		}
	}
}

func TestLocateNeverContradictsAPointInItsBox(t *testing.T) {
	r, seen := rand.New(rand.NewPCG(1, 1)), map[Side]int{}
	for range 200 {
		a := randomArea(t, r, km(2, 2))
		for range 50 {
			at, reach := somewhere(r, 4), Meters(600*r.Float64())
			side := a.Locate(at, reach)
			seen[side]++
			for i := 0; i < 30 && side != Uncertain; i++ {
				stray := func() Meters { return reach * Meters(max(-1, min(1, r.NormFloat64()))) }
				if p := offset(at, stray(), stray()); a.Locate(p, 0) != side {
					t.Fatalf("%v ±%v is %v, but %v is not", at, reach, side, p)
				}
			}
		}
	}
	if min(seen[Inside], seen[Outside], seen[Uncertain]) < 500 {
		t.Errorf("too few of one side: %v", seen)
	}
}

func TestUnusableRingsAreRefused(t *testing.T) {
	square := rectangle(0, 0, 1, 1)
	for want, polygons := range map[string][]Polygon{
		"no polygon":            nil,
		"no corners":            {{}},
		"fewer than three":      {{{km(0, 0), km(1, 1), km(0, 0)}}},
		"straight line":         {{{km(0, 0), km(1, 0), km(2, 0)}}},
		"not on the earth":      {{{{91, 0}, {1, 1}, {2, 0}}}},
		"180° meridian":         {{{{0, 179}, {0, -179}, {1, -179}, {1, 179}}}},
		"in polygon 2, hole 1":  {{square}, {square, {km(0, 0)}}},
		"holes leave no ground": {{square, square}},
	} {
		if _, err := NewArea(polygons); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFingerprintFollowsTheShapeAlone(t *testing.T) {
	ring := []Point{{40, -75}, {40, -74.9}, {40.1, -74.9}, {40.1, -75}}
	reversed := slices.Clone(ring)
	slices.Reverse(reversed)
	const want = "b24d743390aef3f4"
	for name, a := range map[string]*Area{
		"as given":  area(t, Polygon{ring}),
		"reversed":  area(t, Polygon{reversed}),
		"closed":    area(t, Polygon{slices.Concat(ring[2:], ring[:3])}),
		"in halves": area(t, Polygon{ring[:3]}, Polygon{{ring[2], ring[3], ring[0]}}),
	} {
		if a.Fingerprint() != want {
			t.Errorf("%s: %s, want %s", name, a.Fingerprint(), want)
		}
	}
	ring[0].Lat += 1e-6
	if area(t, Polygon{ring}).Fingerprint() == want || Circle(ring[0], 5).Fingerprint() == Circle(ring[0], 6).Fingerprint() {
		t.Error("different shapes share a fingerprint")
	}
}

func TestInteriorAvoidsHolesAndEdges(t *testing.T) {
	moat := area(t, Polygon{rectangle(0, 0, 10, 10), rectangle(0.1, 0.1, 8, 9.9)})
	if p := moat.Interior(); moat.Locate(p, 800) != Inside {
		t.Errorf("%v is not well inside", p)
	}
}

func TestOutlineKeepsWhatShowsWithinItsBudget(t *testing.T) {
	halves := area(t, Polygon{rectangle(0, 0, 4, 4)}, Polygon{rectangle(4, 0, 8, 4)}, Polygon{rectangle(9, 0, 9.01, 0.01)})
	if rings := halves.Outline(6); len(rings) != 1 || area(t, rings).Fingerprint() != area(t, Polygon{rectangle(0, 0, 8, 4)}).Fingerprint() {
		t.Errorf("got %v, want one rectangle", rings)
	}
	r := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		a, budget := randomArea(t, r, km(0, 0)), 3+r.IntN(60)
		southWest, northEast := a.Bounds()
		points := slices.Concat(a.Outline(budget)...)
		stray := func(p Point) bool { return !around(p, 0.1).overlaps(box{vertexOf(southWest), vertexOf(northEast)}) }
		if len(points) < 3 || len(points) > budget || slices.ContainsFunc(points, stray) {
			t.Fatalf("budget %d: %v", budget, points)
		}
	}
}
