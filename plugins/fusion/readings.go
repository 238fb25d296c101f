package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// observe turns what a sensor reports into evidence, if it is alarming. To an
// ordinary reading it says nothing, which costs the gateway no write.
func observe(_ sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	if r.From == nil || r.From.Position == nil {
		return sdk.Response{}, nil
	}
	at := *r.From.Position
	if at.Uncertainty == nil {
		at.Uncertainty = new(float64(usualBlur))
	}
	var seen []sdk.Observation
	for _, metric := range slices.Sorted(maps.Keys(r.Readings)) {
		if t, value := c.Readings[metric], r.Readings[metric]; t.isPassedBy(value) {
			seen = append(seen, sdk.Observation{ID: metric, Kind: t.Kind, Text: fmt.Sprintf("%s %.4g", metric, value), Position: &at})
		}
	}
	if kind := c.kindIn(r.Text); kind != "" {
		seen = append(seen, sdk.Observation{ID: "detection", Kind: kind, Text: r.Text, Position: &at})
	}
	return sdk.Response{Observations: seen}, nil
}

func (t threshold) isPassedBy(value float64) bool {
	return (t.Above != nil && value > *t.Above) || (t.Below != nil && value < *t.Below)
}

// kindIn finds what a detection is of. Meshtastic's module writes "NAME detected",
// and at intervals "NAME state: 1", where it takes the wiring to know which of 0
// and 1 is the alarm. Those are left out.
func (c config) kindIn(text string) string {
	text = strings.ToLower(text)
	if strings.Contains(text, " state: ") {
		return ""
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if kind := c.Words[word]; kind != "" {
			return kind
		}
	}
	return ""
}
