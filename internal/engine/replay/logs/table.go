package logs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Bounds on a row with quoted line breaks, and on the rows held to look ahead.
const (
	maxRowLines  = 200
	maxRowBytes  = 256 << 10
	maxRowsAhead = 50_000
)

var errStrayQuote = errors.New(`a quote (") opens a cell and does not close it: remove the quote, or add its partner`)

// A row is a record of a table, or the reason why its first line is not one.
type row struct {
	line  int
	cells []string
	err   error
}

// cell returns "" for a column that is absent, or beyond a short row.
func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// weight is roughly the memory that the row holds, in bytes.
func (r row) weight() (n int) {
	for _, cell := range r.cells {
		n += len(cell) + 16
	}
	return n
}

// A table reads the rows of a CSV file. Unlike encoding/csv it can back out of
// a stray quote, which would otherwise swallow the rows that follow.
type table struct {
	lines     *lineReader
	separator byte
	header    []string // nil if the file has none
	width     int      // in cells; 0 until it is known

	ahead       []row
	aheadWeight int
}

func (t *table) next() (row, bool) {
	if len(t.ahead) == 0 {
		return t.read()
	}
	r := t.ahead[0]
	t.ahead[0] = row{}
	t.ahead, t.aheadWeight = t.ahead[1:], t.aheadWeight-r.weight()
	return r, true
}

// upcoming yields the rows that next will return, as far ahead as the bounds allow.
func (t *table) upcoming(yield func(row) bool) {
	for i := range maxRowsAhead {
		if i == len(t.ahead) && !t.readAhead() || !yield(t.ahead[i]) {
			return
		}
	}
}

func (t *table) readAhead() bool {
	if t.aheadWeight > 2*maxAhead {
		return false
	}
	r, ok := t.read()
	if ok {
		t.ahead, t.aheadWeight = append(t.ahead, r), t.aheadWeight+r.weight()
	}
	return ok
}

// read passes over blank rows, and the header where pages or joined files repeat it.
func (t *table) read() (row, bool) {
	for {
		r, length := t.rowAt(0)
		if length == 0 {
			return row{}, false
		}
		t.lines.skip(length)
		filled := trimCells(r.cells)
		if r.err != nil || len(filled) > 0 && !slices.EqualFunc(filled, trimCells(t.header), strings.EqualFold) {
			return r, true
		}
	}
}

// rowAt reads the row that starts i lines ahead, and says how many lines it
// has: 0 at the end.
func (t *table) rowAt(i int) (r row, length int) {
	l, ok := t.lines.peek(i)
	if !ok {
		return row{}, 0
	}
	if l.tooLong {
		return row{line: l.number, err: errTooLong}, 1
	}
	cells, unclosed := splitCells(string(l.text), t.separator)
	if length = 1; unclosed {
		if cells, length = t.join(i); cells == nil {
			return row{line: l.number, err: errStrayQuote}, 1
		}
	}
	if t.overflows(cells) {
		const tooWide = "it has %d cells, and the table has %d columns: a cell with a %q in it needs quotes around it"
		return row{line: l.number, err: fmt.Errorf(tooWide, len(cells), t.width, string(t.separator))}, length
	}
	return row{line: l.number, cells: cells}, length
}

func (t *table) overflows(cells []string) bool { return t.width > 0 && len(trimCells(cells)) > t.width }

// join reads a row with line breaks in a quoted cell. It returns nil if the
// quote is a stray: it never closes, or it takes in what are rows by themselves.
func (t *table) join(start int) (cells []string, length int) {
	var text strings.Builder
	wholeRows := 0
	for length < maxRowLines && text.Len() < maxRowBytes {
		l, ok := t.lines.peek(start + length)
		if length++; !ok || l.tooLong {
			break
		}
		if t.isWholeRow(string(l.text)) {
			wholeRows++
		}
		if wholeRows > 1 {
			break
		}
		text.Write(l.text)
		if slices.Contains(l.text, '"') {
			cells, unclosed := splitCells(text.String(), t.separator)
			if t.overflows(cells) && !unclosed {
				break
			}
			if !unclosed {
				return cells, length
			}
		}
		text.WriteByte('\n')
	}
	return nil, 0
}

// isWholeRow reports whether a line could be a call by itself.
func (t *table) isWholeRow(text string) bool {
	if strings.Count(text, string(t.separator)) < t.width-1 {
		return false
	}
	return slices.ContainsFunc(strings.Split(text, string(t.separator)), func(cell string) bool {
		return isTime(strings.Trim(cell, `" `))
	})
}
