package main

import (
	"maps"
	"math"
	"slices"

	"github.com/tocsin-mesh/tocsin/sdk"
)

func (c config) assess(g *group) sdk.Threat {
	t := sdk.Threat{Kind: g.core[0].kind, Level: sdk.Green, Confidence: c.confidence(g.all()), Position: extent(g.core)}
	switch {
	case t.Confidence >= c.Red:
		t.Level = sdk.Red
	case t.Confidence >= c.Yellow:
		t.Level = sdk.Yellow
	}
	for _, k := range g.all() {
		t.Evidence = append(t.Evidence, k.id)
	}
	return t
}

// confidence is a heuristic, not a measured probability. Each source counts for its
// best clue and a little for the others, and the result is the chance that not
// all of them are wrong, were those weights the chances of independent witnesses.
func (c config) confidence(clues []clue) float64 {
	weights := map[string][]float64{}
	for _, k := range clues {
		weights[k.source] = append(weights[k.source], k.weight)
	}
	allWrong := 1.0
	for _, source := range slices.Sorted(maps.Keys(weights)) {
		repeated := 1 - 1/float64(len(weights[source]))
		allWrong *= 1 - min(1, slices.Max(weights[source])*(1+c.Repeats*repeated))
	}
	return math.Round(100*(1-allWrong)) / 100
}

// extent is a circle about the middle of some clues that holds them all, with their doubt.
func extent(clues []clue) *sdk.Position {
	first, n := clues[0], float64(len(clues))
	lat, lon := first.lat, first.lon
	for _, k := range clues {
		north, east := first.offset(k.lat, k.lon)
		lat += north / metersPerDegree / n
		lon += east / metersPerDegree / first.shrinkage() / n
	}
	var radius float64
	for _, k := range clues {
		radius = max(radius, k.distance(lat, lon)+k.doubt)
	}
	const widest = 100_000 // that the gateway takes
	return &sdk.Position{Lat: toMeter(lat), Lon: toMeter(math.Remainder(lon, 360)), Uncertainty: new(min(math.Ceil(radius), widest))}
}

func toMeter(degrees float64) float64 { return math.Round(degrees*1e5) / 1e5 }
