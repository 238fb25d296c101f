package revise

import (
	"bytes"
	"maps"
	"slices"

	"github.com/aymanbagabas/go-udiff"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

// A Fate is what becomes of a file from one revision to another.
type Fate string

// The fates.
const (
	Added   Fate = "added"
	Changed Fate = "changed"
	Removed Fate = "removed"
)

// A Difference is one file that is not the same in two revisions.
type Difference struct {
	Name     string `json:"name"`
	Fate     Fate   `json:"fate"`
	OldBytes int    `json:"old_bytes"`
	NewBytes int    `json:"new_bytes"`
	// Unified is empty for a map or a module, and where only the encoding changed.
	Unified string `json:"unified,omitempty"`

	before, after []byte
}

// Diff compares two revisions: their HCL, then their assets, then their defaults.
func Diff(from, to policy.Revision) []Difference {
	return slices.Concat(
		withLines(compare(from.Files, to.Files)),
		compare(from.Assets, to.Assets),
		withLines(compare(from.Defaults, to.Defaults)),
	)
}

func compare(from, to []policy.File) (differences []Difference) {
	before, after := byName(from), byName(to)
	for _, name := range slices.Sorted(maps.Keys(byName(from, to))) {
		old, was := before[name]
		next, is := after[name]
		d := Difference{Name: name, Fate: Changed, OldBytes: len(old.Data), NewBytes: len(next.Data), before: old.Data, after: next.Data}
		switch {
		case !was:
			d.Fate = Added
		case !is:
			d.Fate = Removed
		case bytes.Equal(old.Data, next.Data):
			continue
		}
		differences = append(differences, d)
	}
	return differences
}

func withLines(differences []Difference) []Difference {
	for i, d := range differences {
		differences[i].Unified = udiff.Unified(d.Name, d.Name, Text(d.before), Text(d.after))
	}
	return differences
}

// Text is an HCL file as the compiler reads it: UTF-8, with LF line ends. What
// is not text at all, which the compiler reports, is given as it is.
func Text(data []byte) string {
	if text, _, err := textfile.Decode(data); err == nil {
		return string(text)
	}
	return string(data)
}
