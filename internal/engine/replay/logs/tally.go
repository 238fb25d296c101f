package logs

import (
	"fmt"
	"strconv"
)

const maxBadLines = 100

// A BadLine is a line that could not be used, and why.
type BadLine struct {
	Line   int
	Reason string
}

type badLines struct {
	count int
	first []BadLine
}

func (b *badLines) add(line int, reason error) {
	b.count++
	if len(b.first) < maxBadLines {
		b.first = append(b.first, BadLine{Line: line, Reason: reason.Error()})
	}
}

// A tally counts the lines that share an oddity which is worth a note.
type tally struct {
	count     int
	firstLine int
}

func (t *tally) add(line int) {
	if t.count == 0 {
		t.firstLine = line
	}
	t.count++
}

// note adds a sentence to notes, if anything was counted. The format's one verb
// becomes "3 rows (the first at line 7)".
func (t *tally) note(notes []string, noun, format string) []string {
	if t.count == 0 {
		return notes
	}
	where := "the first at line"
	if t.count == 1 {
		where = "line"
	}
	return append(notes, fmt.Sprintf(format, fmt.Sprintf("%s (%s %d)", count(t.count, noun), where, t.firstLine)))
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// quote makes a value from the file short and safe to print.
func quote(value string) string {
	const limit = 60 // characters
	if short := fmt.Sprintf("%.*s", limit, value); len(short) < len(value) {
		value = short + "…"
	}
	return strconv.Quote(value)
}
