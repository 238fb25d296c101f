package logs

import (
	"bytes"
	"errors"
	"slices"
	"strings"
)

const separators = ",;\t|"

// An opening is one way to read the start of a table.
type opening struct {
	separator   byte
	cells       []string // of the header, or of the first row if there is none
	start, end  int      // in lines ahead
	isHeader    bool
	familiarity int // how many columns it names that we are looking for
	support     int // how many cells the rows of its width have, in the opening lines
}

// openTable finds the separator and the header, and counts the titles above it.
func openTable(lines *lineReader, given map[string]string) (t *table, titles tally, err error) {
	var best opening
	for _, separator := range candidateSeparators(lines) {
		for _, o := range openings(&table{lines: lines, separator: separator}, given) {
			if o.familiarity > best.familiarity || o.familiarity == best.familiarity && o.support > best.support {
				best = o
			}
		}
	}
	if best.cells == nil {
		return nil, titles, errors.New("the file is not a table with commas, semicolons, tabs or bars between its columns: " + readable)
	}
	for range best.start {
		if l, _ := lines.next(); len(bytes.Trim(l.text, separators+` "`)) > 0 || l.tooLong {
			titles.add(l.number)
		}
	}
	t = &table{lines: lines, separator: best.separator, width: len(best.cells)}
	if best.isHeader {
		t.header = best.cells
		lines.skip(best.end - best.start)
	}
	return t, titles, nil
}

// candidateSeparators obeys and consumes Excel's "sep=;" line, if there is one.
func candidateSeparators(lines *lineReader) []byte {
	first, _ := lines.peek(0)
	named, ok := bytes.CutPrefix(bytes.ToLower(bytes.TrimLeft(first.text, `" `)), []byte("sep="))
	if !ok || len(named) == 0 || named[0] == '"' || named[0] > '~' {
		return []byte(separators)
	}
	lines.skip(1)
	return named[:1]
}

// openings lists the opening rows that have at least two cells filled.
func openings(t *table, given map[string]string) []opening {
	var all []opening
	cellsOfWidth := map[int]int{}
	for start := 0; start < openingLines; {
		r, length := t.rowAt(start)
		if length == 0 {
			break
		}
		if filled(r.cells) >= 2 {
			o := opening{separator: t.separator, cells: r.cells, start: start, end: start + length}
			if o.isHeader = !slices.ContainsFunc(r.cells, isTime); o.isHeader {
				o.familiarity = familiarity(r.cells, given)
			}
			all = append(all, o)
			cellsOfWidth[len(r.cells)] += len(r.cells)
		}
		start += length
	}
	for i := range all {
		all[i].support = cellsOfWidth[len(all[i].cells)]
	}
	return all
}

func filled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// isTime reports whether a cell holds a date or a time, as no header does.
func isTime(cell string) bool {
	_, ok := parseStamp(cell)
	return ok
}

// familiarity counts the roles that a row has a name for. One alone may be
// chance, in a title such as "Report date:", and counts as none.
func familiarity(cells []string, given map[string]string) (n int) {
	for role := range roleCount {
		name := strings.TrimSpace(given[role.String()])
		if slices.ContainsFunc(cells, func(cell string) bool {
			return role.rank(cell) < unnamed || name != "" && !isDigits(name) && sameName(cell, name)
		}) {
			n++
		}
	}
	if n == 1 {
		return 0
	}
	return n
}
