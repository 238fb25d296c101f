package policy

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agext/levenshtein"
	"github.com/hashicorp/hcl/v2"
)

// maxProblems keeps a file of nonsense from giving a report of equal size.
const maxProblems = 100

// A Problem is a mistake in a policy, or a warning about it.
type Problem struct {
	Severity Severity `json:"severity"`
	Summary  string   `json:"summary"`
	Remedy   string   `json:"remedy,omitempty"`
	File     string   `json:"file,omitempty"`
	Line     int      `json:"line,omitempty"`
	Column   int      `json:"column,omitempty"`
	Excerpt  string   `json:"excerpt,omitempty"` // the line, or the part of it near the problem

	indent, width int // of the faulty part within Excerpt, in characters
}

// Severity tells what stops a policy from loading from what does not.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// String shows the problem with its line, the faulty part underlined.
func (p Problem) String() string {
	var b strings.Builder
	switch {
	case p.Line > 0:
		fmt.Fprintf(&b, "%s:%d:%d: ", p.File, p.Line, p.Column)
	case p.File != "":
		fmt.Fprintf(&b, "%s: ", p.File)
	}
	fmt.Fprintf(&b, "%s: %s", p.Severity, p.Summary)
	if p.Excerpt != "" {
		fmt.Fprintf(&b, "\n%5d | %s", p.Line, p.Excerpt)
		fmt.Fprintf(&b, "\n      | %s%s", strings.Repeat(" ", p.indent), strings.Repeat("^", max(p.width, 1)))
	}
	if p.Remedy != "" {
		fmt.Fprintf(&b, "\n  %s", p.Remedy)
	}
	return b.String()
}

// Problems is all that one pass over a policy found. It is an error if it
// Failed.
type Problems []Problem

// Failed reports whether any problem is more than a warning.
func (ps Problems) Failed() bool {
	return slices.ContainsFunc(ps, func(p Problem) bool { return p.Severity == Error })
}

func (ps Problems) Error() string {
	texts := make([]string, len(ps))
	for i, p := range ps {
		texts[i] = p.String()
	}
	return strings.Join(texts, "\n\n")
}

// A reporter collects problems. It keeps the sources to quote from.
type reporter struct {
	sources  map[string][]byte
	problems Problems

	pieces, bytes int // of the township's HCL so far
}

func (r *reporter) errorAt(at hcl.Range, summary, remedy string) {
	r.report(Error, at, summary, remedy)
}

func (r *reporter) warnAt(at hcl.Range, summary, remedy string) {
	r.report(Warning, at, summary, remedy)
}

func (r *reporter) report(severity Severity, at hcl.Range, summary, remedy string) {
	if len(r.problems) >= maxProblems && (severity == Warning || r.problems.Failed()) {
		return
	}
	p := Problem{Severity: severity, Summary: summary, Remedy: remedy, File: at.Filename, Line: at.Start.Line}
	if p.Line > 0 {
		p.quote(r.sources[at.Filename], at)
	}
	if !slices.Contains(r.problems, p) {
		r.problems = append(r.problems, p)
	}
}

func (p *Problem) quote(source []byte, at hcl.Range) {
	const context = 100 // characters shown on either side
	start := min(at.Start.Byte, len(source))
	head, tail := string(source[:start]), string(source[start:])
	before := []rune(head[strings.LastIndexByte(head, '\n')+1:])
	line, _, _ := strings.Cut(tail, "\n")
	after := []rune(line)

	p.Column = len(before) + 1
	before = before[max(0, len(before)-context):]
	after = after[:min(len(after), context)]
	faulty := line[:min(len(line), max(0, at.End.Byte-start))]
	p.indent, p.width = len(before), min(utf8.RuneCountInString(faulty), len(after))
	p.Excerpt = strings.ReplaceAll(string(before)+string(after), "\t", " ")
}

// likeness is the edit distance, but counts a short form such as "temp" as close.
func likeness(a, b string) int {
	d := levenshtein.Distance(a, b, nil)
	if min(len(a), len(b)) >= 3 && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a)) {
		return min(d, 2)
	}
	return d
}

// suggest is the remedy for a name that is not among the choices.
func suggest(name string, choices []string) string {
	choices = slices.Compact(slices.Sorted(slices.Values(choices)))
	best, bestDistance := "", max(2, len(name)/4)+1
	for _, choice := range choices {
		if d := likeness(strings.ToLower(name), strings.ToLower(choice)); d < bestDistance {
			best, bestDistance = choice, d
		}
	}
	switch {
	case best != "":
		return fmt.Sprintf("Did you mean %q?", best)
	case len(choices) == 0:
		return "There are none."
	case len(choices) > 20:
		return "The choices include " + strings.Join(choices[:20], ", ") + "."
	}
	return "The choices are " + strings.Join(choices, ", ") + "."
}
