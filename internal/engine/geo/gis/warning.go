package gis

import (
	"fmt"
	"slices"
	"strings"
)

// A warning is one complaint, with the first few places where it applies.
type warning struct {
	text  string
	where []string
	count int
}

func (b *builder) warn(text, where string) {
	i := slices.IndexFunc(b.warnings, func(w warning) bool { return w.text == text })
	if i < 0 {
		i, b.warnings = len(b.warnings), append(b.warnings, warning{text: text})
	}
	if w := &b.warnings[i]; where != "" {
		if w.count++; len(w.where) < 5 {
			w.where = append(w.where, b.member+where)
		}
	}
}

func (w warning) String() string {
	if w.count == 0 {
		return w.text
	}
	return listOf(w.where, w.count) + ": " + w.text
}

// listOf joins the items that are shown, and counts the rest of total.
func listOf(shown []string, total int) string {
	list := strings.Join(shown, ", ")
	if total > len(shown) {
		list += fmt.Sprintf(" and %d more", total-len(shown))
	}
	return list
}
