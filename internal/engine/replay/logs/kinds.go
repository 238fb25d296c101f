package logs

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// fallbackKind is the kind of a call whose cell maps to no other.
const fallbackKind = "help"

// How many different unmapped cells are counted apart, and how many a note names.
const maxUnmapped, namedUnmapped = 1000, 10

type kindRule struct {
	start []string // words
	kind  string
}

// kinds reads a call's kind from the first words of a cell.
type kinds struct {
	rules    []kindRule // in the order in which they are tried
	unmapped map[string]int
	misses   int
}

func newKinds(given map[string]string, known []string) (*kinds, error) {
	var mapped, builtIn []kindRule
	for _, start := range slices.Sorted(maps.Keys(given)) {
		i := slices.IndexFunc(known, func(kind string) bool { return sameName(kind, given[start]) })
		if i < 0 {
			return nil, fmt.Errorf("--kinds %s=%s names a kind that the policy does not have: the kinds are %s", start, given[start], strings.Join(known, ", "))
		}
		if len(words(start)) == 0 {
			return nil, fmt.Errorf(`--kinds %s=%s has no word before the "=": write it like Traffic=police`, start, given[start])
		}
		mapped = append(mapped, kindRule{words(start), known[i]})
	}
	for _, kind := range known {
		builtIn = append(builtIn, kindRule{words(kind), kind})
	}
	longestFirst := func(a, b kindRule) int { return cmp.Compare(len(b.start), len(a.start)) }
	slices.SortStableFunc(mapped, longestFirst)
	slices.SortStableFunc(builtIn, longestFirst)
	return &kinds{rules: slices.Concat(mapped, builtIn), unmapped: map[string]int{}}, nil
}

func (k *kinds) find(cell string) (kind string, ok bool) {
	have := words(cell)
	for _, rule := range k.rules {
		if n := len(rule.start); n > 0 && n <= len(have) && slices.Equal(have[:n], rule.start) {
			return rule.kind, true
		}
	}
	return fallbackKind, false
}

func (k *kinds) maps(cell string) bool {
	_, ok := k.find(cell)
	return ok
}

// read is find for a call that will be replayed: it counts what does not map.
func (k *kinds) read(cell string) string {
	kind, ok := k.find(cell)
	if ok {
		return kind
	}
	k.misses++
	start, _, _ := strings.Cut(cell, ":")
	start, _, _ = strings.Cut(start, " - ")
	if label := quote(strings.TrimSpace(start)); k.unmapped[label] > 0 || len(k.unmapped) < maxUnmapped {
		k.unmapped[label]++
	}
	return kind
}

func (k *kinds) note(notes []string) []string {
	if k.misses == 0 {
		return notes
	}
	labels := slices.SortedFunc(maps.Keys(k.unmapped), func(a, b string) int {
		return cmp.Or(cmp.Compare(k.unmapped[b], k.unmapped[a]), cmp.Compare(a, b))
	})
	var list []string
	others := k.misses
	for _, label := range labels[:min(len(labels), namedUnmapped)] {
		others -= k.unmapped[label]
		list = append(list, fmt.Sprintf("%s (%d)", strings.Replace(label, `""`, "an empty cell", 1), k.unmapped[label]))
	}
	if others > 0 {
		list = append(list, fmt.Sprintf("others (%d)", others))
	}
	return append(notes, fmt.Sprintf("The kind is %s for %s whose own kind the policy does not have: %s. Map them with --kinds, such as --kinds Traffic=police.",
		fallbackKind, count(k.misses, "call"), strings.Join(list, ", ")))
}
