package logs

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// What a role has in place of a column.
const (
	absent    = -1
	undecided = -2
)

// columns holds each role's index in a row.
type columns [roleCount]int

// foldKeys checks the keys of --columns, and puts them in lower case.
func foldKeys(given map[string]string) (map[string]string, error) {
	folded := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		lower := strings.ToLower(strings.TrimSpace(key))
		if !slices.Contains(roleKeys, lower) {
			return nil, fmt.Errorf("--columns has no key %s: the keys are %s", quote(key), strings.Join(roleKeys, ", "))
		}
		folded[lower] = strings.TrimSpace(given[key])
	}
	return folded, nil
}

// givenColumns looks up what --columns names, and leaves the rest undecided.
func givenColumns(t *table, given map[string]string) (c columns, err error) {
	for role := range roleCount {
		name, ok := given[role.String()]
		switch {
		case !ok:
			c[role] = undecided
		case name == "":
			c[role] = absent
		default:
			if c[role] = t.column(name); c[role] == absent {
				return c, fmt.Errorf("--columns %s=%s names a column that the file does not have. %s", role, name, t.choices())
			}
		}
	}
	return c, nil
}

// check refuses a choice of columns with which no row could be read.
func (c columns) check(t *table) error {
	switch {
	case c[timeRole] == absent && c[dateRole] == absent:
		return fmt.Errorf("no column seems to hold the time of each call: name it with --columns time=NAME. %s", t.choices())
	case (c[latRole] == absent) != (c[lonRole] == absent):
		return fmt.Errorf("only one of latitude and longitude has a column: name both with --columns lat=NAME,lon=NAME. %s", t.choices())
	case c[latRole] != absent && c[latRole] == c[lonRole]:
		return fmt.Errorf("latitude and longitude need a column each: name them with --columns lat=NAME,lon=NAME. %s", t.choices())
	}
	return nil
}

// flag spells the columns so that they can be pasted into any shell.
func (c columns) flag(t *table) string {
	var pairs []string
	for role, column := range c {
		if column != absent {
			pairs = append(pairs, roleKeys[role]+"="+t.spell(column))
		}
	}
	value := strings.Join(pairs, ",")
	if strings.ContainsAny(value, " ()#") {
		value = `"` + value + `"`
	}
	return "--columns " + value
}

// column finds a header name, or else a number from 1.
func (t *table) column(name string) int {
	if i := slices.IndexFunc(t.header, func(cell string) bool { return sameName(cell, name) }); i >= 0 {
		return i
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= t.width {
		return n - 1
	}
	return absent
}

// name is "" in a table with no header.
func (t *table) name(column int) string { return row{cells: t.header}.cell(column) }

// spell gives a column's name, or its number where the name would not find it again.
func (t *table) spell(column int) string {
	name := t.name(column)
	awkward := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(" _-./()#", r)
	}
	if name == "" || strings.ContainsFunc(name, awkward) || t.column(name) != column {
		return strconv.Itoa(column + 1)
	}
	return name
}

// choices is a sentence that lists the columns.
func (t *table) choices() string {
	if t.header == nil {
		return fmt.Sprintf("The file has no header, so its columns go by number, from 1 to %d", t.width)
	}
	const most = 80
	var list []string
	for i, name := range t.header[:min(len(t.header), most)] {
		list = append(list, fmt.Sprintf("%d %s", i+1, quote(name)))
	}
	if len(t.header) > most {
		list = append(list, fmt.Sprintf("and %d more", len(t.header)-most))
	}
	return "The columns are " + strings.Join(list, ", ")
}
