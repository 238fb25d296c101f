package logs

import "strings"

// splitCells splits a row as spreadsheets do: a quote opens a cell only at its
// start, and is plain text anywhere else. A quote that is never closed is
// plain text too, and is reported, since the row may go on in the next line.
func splitCells(text string, separator byte) (cells []string, unclosed bool) {
	cells = make([]string, 0, strings.Count(text, string(separator))+1)
	for more := true; more; {
		var quoted, plain string
		// Excel's ="007" keeps a cell from being taken for a number.
		if inside, ok := strings.CutPrefix(strings.TrimLeft(text, " ="), `"`); ok {
			if end := closingQuote(inside); end >= 0 {
				quoted, text = strings.ReplaceAll(inside[:end], `""`, `"`), inside[end+1:]
			} else {
				unclosed = true
			}
		}
		plain, text, more = strings.Cut(text, string(separator))
		cells = append(cells, strings.TrimSpace(quoted+plain))
	}
	return cells, unclosed
}

// closingQuote finds the first quote that is not doubled, or returns -1.
func closingQuote(text string) int {
	for i := 0; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i+1 == len(text) || text[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

// trimCells drops the empty cells at the end of a row.
func trimCells(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
