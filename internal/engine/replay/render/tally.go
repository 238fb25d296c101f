package render

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// A roster gives the names that people know labels by.
type roster map[string]string

// newRoster adds the label to a name that two share, so that they stay apart.
func newRoster(counts []replay.Tally) roster {
	holders := map[string]int{}
	for _, t := range counts {
		holders[cmp.Or(t.Name, t.Label)]++
	}
	names := roster{}
	for _, t := range counts {
		names[t.Label] = t.Name
		if holders[t.Name] > 1 {
			names[t.Label] += " [" + t.Label + "]"
		}
	}
	return names
}

func (r roster) name(label string) string { return cmp.Or(printable(r[label]), printable(label)) }

func (r roster) names(labels []string) (names []string) {
	for _, label := range labels {
		names = append(names, r.name(label))
	}
	return names
}

// A tally is one named count under both policies.
type tally struct {
	Name     string
	Old, New int
}

// Gain is negative for a loss.
func (t tally) Gain() int { return t.New - t.Old }

// Change is the gain as a table shows it.
func (t tally) Change() string {
	if t.Gain() == 0 {
		return "same"
	}
	return signed(t.Gain())
}

// tallies puts the largest changes first, and then the busiest.
func tallies(counts []replay.Tally, names roster) (rows []tally) {
	for _, t := range counts {
		rows = append(rows, tally{Name: names.name(t.Label), Old: t.Old, New: t.New})
	}
	size := func(t tally) int { return max(t.Gain(), -t.Gain()) }
	slices.SortFunc(rows, func(a, b tally) int {
		return cmp.Or(cmp.Compare(size(b), size(a)), cmp.Compare(b.New, a.New), cmp.Compare(a.Name, b.Name))
	})
	return rows
}

func differing(counts []replay.Tally) (n int) {
	for _, t := range counts {
		if t.Old != t.New {
			n++
		}
	}
	return n
}

// A census counts how often each string is met.
type census map[string]int

func (c census) add(keys []string) {
	for _, key := range keys {
		c[key]++
	}
}

func (c census) commonestFirst() []string {
	return slices.SortedFunc(maps.Keys(c), func(a, b string) int {
		return cmp.Or(cmp.Compare(c[b], c[a]), cmp.Compare(a, b))
	})
}
