package gis

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Property ignores letter case in the name, unless that would be ambiguous.
func (f Feature) Property(name string) (string, bool) {
	if value, ok := f.Properties[name]; ok {
		return value, true
	}
	best, found := "", false
	for key := range f.Properties {
		if strings.EqualFold(strings.TrimSpace(key), strings.TrimSpace(name)) && (!found || key < best) {
			best, found = key, true
		}
	}
	if !found {
		return "", false
	}
	return f.Properties[best], true
}

// setDefault adds a property of our own making, unless the file has one of that name.
func setDefault(properties map[string]string, name, value string) {
	if _, taken := (Feature{Properties: properties}).Property(name); !taken {
		properties[name] = value
	}
}

// freeName numbers a name that is already in use, so that no column is lost.
func freeName(taken map[string]string, name string) string {
	if _, used := taken[name]; !used {
		return name
	}
	for n := 2; ; n = max(n+1, len(taken)) { // the leap keeps many repeats cheap
		numbered := name + "_" + strconv.Itoa(n)
		if _, used := taken[numbered]; !used {
			return numbered
		}
	}
}

// PropertyNames lists, in order, the properties that any feature has.
func (l *Layer) PropertyNames() []string {
	names := map[string]bool{}
	for _, f := range l.Features {
		for name := range f.Properties {
			names[name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// Match picks the features that have all the wanted properties. It overlooks
// letter case and spacing, and takes 4 for "4.0". It takes 4 for "04" as well,
// unless the layer has both. When nothing matches, the error says what would.
func (l *Layer) Match(want map[string]string) ([]Feature, error) {
	matched := slices.Clone(l.Features)
	var met []string
	for _, name := range slices.Sorted(maps.Keys(want)) {
		fits := l.test(name, want[name])
		if fits == nil {
			return nil, l.explainMiss(name, want[name])
		}
		condition := name + " = " + quote(want[name])
		narrowed := slices.DeleteFunc(slices.Clone(matched), func(f Feature) bool { return !fits(f) })
		if len(narrowed) == 0 {
			return nil, fmt.Errorf("no feature has both %s and %s: those with %[1]s have %[3]s %[4]s",
				strings.Join(met, " and "), condition, name, quoteAll(valuesOf(matched, name)))
		}
		matched, met = narrowed, append(met, condition)
	}
	return matched, nil
}

// test gives the strictest comparison that some feature passes, or nil.
func (l *Layer) test(name, value string) func(Feature) bool {
	for _, spell := range []func(string) string{plain, unpadded} {
		wanted := spell(value)
		fits := func(f Feature) bool {
			have, ok := f.Property(name)
			return ok && spell(have) == wanted
		}
		if slices.ContainsFunc(l.Features, fits) {
			return fits
		}
	}
	return nil
}

// Numbers are compared as text, so that long ids are never rounded together.
var decimal = regexp.MustCompile(`^-?\d+(\.\d*)?$`)

// plain drops letter case, extra space and the zeros that end a fraction.
func plain(value string) string {
	value = strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(value), " ")))
	if strings.Contains(value, ".") && decimal.MatchString(value) {
		return strings.TrimSuffix(strings.TrimRight(value, "0"), ".")
	}
	return strings.ReplaceAll(value, "’", "'")
}

// unpadded also drops the zeros that start a number.
func unpadded(value string) string {
	if value = plain(value); decimal.MatchString(value) && value[0] != '-' {
		return "0" + strings.TrimLeft(value, "0")
	}
	return value
}
