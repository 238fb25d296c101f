package render

import (
	"cmp"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

const (
	dateLayout   = "2 Jan 2006"
	momentLayout = "Mon 2 Jan 2006 15:04"
	maxBadLines  = 20
)

var formats = map[string]string{
	"tocsin":   "a Tocsin journal",
	"operator": "a log of The Operator",
	"csv":      "a CSV call history",
}

// describeLog gives "calls.csv, 1 Nov 2026 to 30 Nov 2026".
func describeLog(r *replay.Report) string {
	name := cmp.Or(printable(r.Log.Name), "unnamed")
	first, last := r.Log.First.Format(dateLayout), r.Log.Last.Format(dateLayout)
	switch {
	case r.Log.First.IsZero():
		return name
	case first == last:
		return name + ", " + first
	}
	return name + ", " + first + " to " + last
}

// reading says how the log was read.
func reading(r *replay.Report) []string {
	var sentences []string
	if format := cmp.Or(formats[r.Log.Format], printable(r.Log.Format)); format != "" {
		sentences = append(sentences, "It was read as "+format+".")
	}
	held := "It gave " + count(r.Events, "event")
	if !r.Log.First.IsZero() {
		const layout = momentLayout + " MST"
		held += ", from " + r.Log.First.Format(layout) + " to " + r.Log.Last.Format(layout)
	}
	sentences = append(sentences, held+".")
	return allPrintable(append(sentences, r.Log.Notes...))
}

func badLines(log replay.Log) (lead string, lines excerpt[string]) {
	if log.Bad == 0 {
		return "", lines
	}
	for _, bad := range head(log.BadLines, maxBadLines) {
		lines.Items = append(lines.Items, fmt.Sprintf("Line %d: %s", bad.Line, printable(bad.Reason)))
	}
	lines.More = remainder("bad line", len(lines.Items), len(log.BadLines), log.Bad)
	return count(log.Bad, "line") + " could not be used.", lines
}
