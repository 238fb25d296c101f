package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
)

type config struct {
	Radius meters   `json:"radius" doc:"how close two pieces of evidence must be to be linked, like \"1km\""`
	Window duration `json:"window" doc:"how long evidence counts, like \"1h\"; it fades over the second half"`

	Weight   float64 `json:"weight" doc:"what one fresh, well-placed source counts for, from 0 to 1"`
	Doubtful float64 `json:"doubtful" doc:"the share of that left to evidence that is blurred, vague or from a caller who is safe"`
	Repeats  float64 `json:"repeats" doc:"the most that a source adds by repeating itself, as a share of its weight"`
	Yellow   float64 `json:"yellow" doc:"the least confidence that is yellow"`
	Red      float64 `json:"red" doc:"the least confidence that is red"`

	Words    map[string]string    `json:"words" doc:"the kind that a word stands for, in an observation's kind or a detection's text"`
	Vague    []string             `json:"vague" doc:"kinds that do not say what is wrong, and support any threat nearby"`
	Readings map[string]threshold `json:"readings" doc:"by metric, which readings are evidence: { temperature = { above = 60, kind = \"fire\" } }"`
	Echo     []string             `json:"echo" doc:"how the source or id of an observation begins when it is the gateway's own, come back"`
}

// A threshold with neither Above nor Below switches its metric off.
type threshold struct {
	Above *float64 `json:"above"`
	Below *float64 `json:"below"`
	Kind  string   `json:"kind"`
}

var defaults = config{
	Radius: 1000, Window: duration(time.Hour),
	Weight: 0.5, Doubtful: 0.6, Repeats: 0.15, Yellow: 0.6, Red: 0.8,
	Words: map[string]string{
		"fire": "fire", "smoke": "fire", "flame": "fire", "flames": "fire", "wildfire": "fire",
		"flood": "flood", "flooding": "flood", "water": "flood",
		"medical": "ems", "injury": "ems", "gunshot": "police",
	},
	Vague: []string{"help", "sos", "unknown"},
	Readings: map[string]threshold{
		"temperature": {Above: new(60.0), Kind: "fire"},       // °C
		"iaq":         {Above: new(300.0), Kind: "fire"},      // of 500
		"rainfall_1h": {Above: new(50.0), Kind: "flood"},      // mm
		"wind_gust":   {Above: new(26.0), Kind: "storm"},      // m/s
		"radiation":   {Above: new(100.0), Kind: "radiation"}, // µR/h
	},
	Echo: []string{"tocsin"},
}

func (c config) check() error {
	isShare := func(v float64) bool { return v >= 0 && v <= 1 }
	switch {
	case !isShare(c.Weight) || !isShare(c.Doubtful) || !isShare(c.Repeats):
		return errors.New("weight, doubtful and repeats must each be from 0 to 1")
	case c.Yellow <= 0 || c.Yellow > c.Red || c.Red > 1:
		return errors.New("yellow must be above 0 and at most red, and red at most 1")
	case slices.Contains(c.Echo, ""):
		return errors.New(`echo has "" in it, which would leave out every observation`)
	}
	for _, metric := range slices.Sorted(maps.Keys(c.Readings)) {
		if t := c.Readings[metric]; t.Kind == "" && (t.Above != nil || t.Below != nil) {
			return fmt.Errorf(`the reading %q needs a kind, like kind = "fire"`, metric)
		}
	}
	return nil
}

type meters float64

var units = map[string]float64{"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}

func (m *meters) UnmarshalText(text []byte) error {
	written := strings.ToLower(strings.TrimSpace(string(text)))
	digits := strings.TrimRight(written, "abcdefghijklmnopqrstuvwxyz")
	n, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if n *= units[written[len(digits):]]; err != nil || !(n >= 1 && n <= 100_000) {
		return fmt.Errorf(`%q is not a distance from "1m" to "100km"; ft and mi will do too`, text)
	}
	*m = meters(n)
	return nil
}

type duration time.Duration

func (d *duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(string(text), " ", "")))
	if err != nil || parsed < time.Minute {
		return fmt.Errorf(`%q is not a time of at least a minute, like "30m" or "2h"`, text)
	}
	*d = duration(parsed)
	return nil
}
