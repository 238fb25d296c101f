package render

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// maxRunes bounds one string from a report: a broken quote in a CSV file can
// make a cell of half the log.
const maxRunes = 1000

// printable makes one line with no controls and no changes of direction.
func printable(text string) string { return clip(radiotext.Clean(text), maxRunes) }

func allPrintable(texts []string) (lines []string) {
	for _, text := range texts {
		lines = append(lines, printable(text))
	}
	return lines
}

func clip(text string, most int) string {
	const ellipsis = "..."
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-len(ellipsis)]) + ellipsis
	}
	return text
}

// number gives "12,345".
func number(n int) string {
	digits := strconv.Itoa(n)
	sign := strings.Count(digits, "-")
	for i := len(digits) - 3; i > sign; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func signed(n int) string {
	if n > 0 {
		return "+" + number(n)
	}
	return number(n)
}

// count gives "1 incident" or "2 incidents".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return number(n) + " " + noun
}

// delay gives "45 s", "2 min" or "1 h 2 min 30 s". It never rounds, because
// two delays that differ must look different.
func delay(seconds int) string {
	var parts []string
	if hours := seconds / 3600; hours != 0 {
		parts = append(parts, fmt.Sprint(hours, " h"))
	}
	if minutes := seconds / 60 % 60; minutes != 0 {
		parts = append(parts, fmt.Sprint(minutes, " min"))
	}
	if seconds%60 != 0 || seconds == 0 {
		parts = append(parts, fmt.Sprint(seconds%60, " s"))
	}
	return strings.Join(parts, " ")
}

// people gives "nobody", "A, B" or "A, B and 3 more".
func people(names []string, most int) string {
	switch {
	case len(names) == 0:
		return "nobody"
	case len(names) <= most+1: // "and 1 more" is no shorter than a name
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %s more", strings.Join(names[:most], ", "), number(len(names)-most))
}

// remainder says what a list leaves out of its total, and how much of that the
// report has kept for its JSON.
func remainder(noun string, shown, kept, total int) string {
	if shown >= total {
		return ""
	}
	more := "Not listed here: " + count(total-shown, noun) + "."
	switch {
	case kept >= total:
		return more + " --json has them all."
	case kept > shown:
		return fmt.Sprintf("%s --json has %s of the %s.", more, number(kept), number(total))
	}
	return more
}

func head[T any](items []T, most int) []T { return items[:max(0, min(most, len(items)))] }
