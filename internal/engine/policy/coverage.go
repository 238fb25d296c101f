package policy

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// A Gap is a kind of call that only the last-resort route serves, in some areas
// at some hours.
type Gap struct {
	Kind  Kind     `json:"kind"`
	Areas []string `json:"areas"` // fences' labels and Elsewhere, or just Everywhere
	Hours string   `json:"hours"` // "always", or like "mon-fri 22:00-24:00"
}

// Names in a Gap for what is not a fence.
const (
	Everywhere = "(everywhere)"
	Elsewhere  = "(outside every fence)"
)

// A week holds one answer for each half hour, from Monday.
type week [7][48]bool

// Gaps routes a wordless call of each kind, from the middle of each fence and
// from outside them all, in the middle of each half hour of a week.
func (p *Policy) Gaps() []Gap {
	gaps := []Gap{}
	areas, points := p.samplePoints()
	for _, kind := range p.Kinds {
		first := len(gaps)
		for i, point := range points {
			hours := p.unserved(kind, point).String()
			if hours == "" {
				continue
			}
			if same := slices.IndexFunc(gaps[first:], func(g Gap) bool { return g.Hours == hours }); same >= 0 {
				gaps[first+same].Areas = append(gaps[first+same].Areas, areas[i])
			} else {
				gaps = append(gaps, Gap{Kind: kind, Areas: []string{areas[i]}, Hours: hours})
			}
		}
		if len(gaps) == first+1 && len(gaps[first].Areas) == len(areas) {
			gaps[first].Areas = []string{Everywhere}
		}
	}
	return gaps
}

func (p *Policy) samplePoints() (areas []string, points []geo.Point) {
	for _, f := range p.Fences {
		areas, points = append(areas, f.Label), append(points, f.Area.Interior())
	}
	// The ocean's point farthest from land is in no township's fence.
	return append(areas, Elsewhere), append(points, geo.Point{Lat: -48.88, Lon: -123.39})
}

func (p *Policy) unserved(kind Kind, at geo.Point) (w week) {
	location := &Location{Point: at}
	for day := range w {
		for half := range w[day] {
			// A week in which no zone changes its clocks; the 12th is a Monday.
			when := time.Date(2026, time.January, 12+day, 0, half*30+15, 0, 0, p.Town.Zone)
			rules := p.Decide(Call{Kind: kind, Time: when, At: location}).Rules
			w[day][half] = len(rules) == 1 && rules[0].Label == LastResort
		}
	}
	return w
}

// String joins days that are alike: "mon-fri 00:00-06:00; sat-sun all day".
func (w week) String() string {
	var spans []string
	for last := 0; last < len(w); last++ {
		first := last
		for last+1 < len(w) && w[last+1] == w[first] {
			last++
		}
		days, hours := weekdays[(first+1)%7], describeDay(w[first])
		switch {
		case hours == "":
			continue
		case last-first == 6 && hours == "all day":
			return "always"
		case last-first == 6:
			days = "daily"
		case last > first:
			days += "-" + weekdays[(last+1)%7]
		}
		spans = append(spans, days+" "+hours)
	}
	return strings.Join(spans, "; ")
}

func describeDay(halves [48]bool) string {
	var spans []string
	for from := 0; from < len(halves); from++ {
		to := from
		for to < len(halves) && halves[to] {
			to++
		}
		if to-from == len(halves) {
			return "all day"
		}
		if to > from {
			spans = append(spans, fmt.Sprintf("%02d:%02d-%02d:%02d", from/2, from%2*30, to/2, to%2*30))
		}
		from = to
	}
	return strings.Join(spans, ", ")
}
