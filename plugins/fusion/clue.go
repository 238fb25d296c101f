package main

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const (
	usualBlur       = 2920 // metres: what Meshtastic does to a position unless told otherwise
	metersPerDegree = 111_195
)

// A clue is an observation that counts, with what it counts for.
type clue struct {
	id, source, kind string
	isCall           bool
	lat, lon, doubt  float64
	blurred, vague   bool
	weight           float64
}

// clues leaves out what has no place, is too old, or is the gateway's own echo.
func (c config) clues(observations []sdk.Observation, now time.Time) (clues []clue) {
	for _, o := range observations {
		if left := time.Duration(c.Window) - now.Sub(o.Time); o.Position != nil && left > 0 && !c.isEcho(o) {
			clues = append(clues, c.weigh(o, min(1, 2*float64(left)/float64(c.Window))))
		}
	}
	return clues
}

// isEcho looks past the names that the gateway puts in front of a source and an id.
func (c config) isEcho(o sdk.Observation) bool {
	_, source, _ := strings.Cut(strings.ToLower(o.Source), ":")
	_, id, _ := strings.Cut(strings.ToLower(o.ID), "/")
	return o.Incident == 0 && slices.ContainsFunc(c.Echo, func(start string) bool {
		start = strings.ToLower(start)
		return strings.HasPrefix(source, start) || strings.HasPrefix(id, start)
	})
}

func (c config) weigh(o sdk.Observation, freshness float64) clue {
	k := clue{
		id: o.ID, source: o.Source, kind: o.Kind, isCall: o.Incident != 0,
		lat: o.Position.Lat, lon: o.Position.Lon, doubt: usualBlur,
		weight: c.Weight * freshness * cmp.Or(o.Confidence, 1),
	}
	if !k.isCall { // a call's kind is the township's own word already
		k.kind = cmp.Or(c.Words[k.kind], k.kind)
	}
	if o.Position.Uncertainty != nil {
		k.doubt = *o.Position.Uncertainty
	}
	k.blurred, k.vague = k.doubt > float64(c.Radius)/2, slices.Contains(c.Vague, k.kind)
	for _, isDoubtful := range []bool{k.blurred, k.vague, o.Cleared} {
		if isDoubtful {
			k.weight *= c.Doubtful
		}
	}
	return k
}

// offset is how many metres north and east of k a place lies, on a flat Earth.
func (k clue) offset(lat, lon float64) (north, east float64) {
	turn := lon - k.lon
	turn -= 360 * math.Round(turn/360)
	return (lat - k.lat) * metersPerDegree, turn * metersPerDegree * k.shrinkage()
}

// shrinkage is the length of a degree of longitude, over that at the equator.
func (k clue) shrinkage() float64 { return math.Cos(k.lat * math.Pi / 180) }

func (k clue) distance(lat, lon float64) float64 { return math.Hypot(k.offset(lat, lon)) }
