package gis

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/agext/levenshtein"
)

// explainMiss says why no feature has a value, and what the writer may have meant.
func (l *Layer) explainMiss(name, value string) error {
	names, values := l.PropertyNames(), valuesOf(l.Features, name)
	if len(names) == 0 {
		return fmt.Errorf("the features have no properties, so %s cannot pick among them: leave it out, or export the file with its attributes", quote(name))
	}
	if len(values) == 0 {
		if near := nearest(name, names); len(near) > 0 {
			return fmt.Errorf("no feature has a property named %s: did you mean %s?", quote(name), quote(near[0]))
		}
		return fmt.Errorf("no feature has a property named %s: the properties are %s", quote(name), quoteAll(names))
	}
	miss := fmt.Sprintf("no feature has %s = %s", name, quote(value))
	if near := nearest(value, values); len(near) > 0 {
		return fmt.Errorf("%s: did you mean %s?", miss, strings.Join(quoted(near), " or "))
	}
	for _, other := range names {
		if len(value) > 3 && l.test(other, value) != nil {
			return fmt.Errorf("%s: did you mean %s = %s?", miss, other, quote(value))
		}
	}
	return fmt.Errorf("%s: the values are %s", miss, quoteAll(values))
}

// valuesOf lists a property's different values, with whole numbers in their order.
func valuesOf(features []Feature, name string) []string {
	seen := map[string]bool{}
	for _, f := range features {
		if value, ok := f.Property(name); ok {
			seen[value] = true
		}
	}
	digits := func(value string) int { return len(value) - len(strings.TrimLeft(value, "0123456789")) }
	return slices.SortedFunc(maps.Keys(seen), func(a, b string) int {
		return cmp.Or(cmp.Compare(digits(a), digits(b)), cmp.Compare(a, b))
	})
}

// nearest gives up to three candidates that are the fewest slips from given, or
// that begin as it does: "Lawrence" for "Lawrence township", or a name that a
// shapefile has cut to ten letters.
func nearest(given string, candidates []string) []string {
	given = plain(given)
	if len(given) < 3 {
		return nil // anything is near so short a word
	}
	var best []string
	fewest := min(len(given)/3, 3)
	for _, candidate := range candidates {
		have := plain(candidate)
		slips := 1
		if len(have) < 3 || !strings.HasPrefix(have, given) && !strings.HasPrefix(given, have) {
			slips = levenshtein.Distance(clip(given), clip(have), nil)
		}
		if slips < fewest {
			best, fewest = nil, slips
		}
		if slips == fewest && len(best) < 3 {
			best = append(best, candidate)
		}
	}
	return best
}

// clip keeps a message short, whatever the file holds.
func clip(text string) string {
	const longest = 80
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "…"
}

func quote(text string) string { return strconv.Quote(clip(text)) }

func quoted(texts []string) []string {
	all := make([]string, len(texts))
	for i, text := range texts {
		all[i] = quote(text)
	}
	return all
}

func quoteAll(texts []string) string {
	if len(texts) == 0 {
		return "empty"
	}
	return listOf(quoted(texts[:min(len(texts), 12)]), len(texts))
}
