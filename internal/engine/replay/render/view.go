// Package render presents a dry-run to an emergency manager, as text for a
// terminal or as one printable HTML file. It decides nothing, and it trusts no
// string in a report: callers and logs wrote them.
package render

import (
	"cmp"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// A view is a report put into words, so that every format says the same. Its
// strings are printable and one line each; an empty one has nothing to say.
type view struct {
	Town, Old, New string
	Log            string // its name, size and dates

	Answer  string
	Besides []string // what qualifies the answer
	Alarm   alarm

	Partial  string // set if the patterns and the map count only some changes
	Patterns excerpt[pattern]
	Fences   []string // which are added, redrawn and removed

	Load, Triggers []tally
	Messages       string
	Airtime        []airtimeRow

	Incidents excerpt[incident]
	Unknown   []string
	Reading   []string
	Bad       string
	BadLines  excerpt[string]
}

// An excerpt is the start of a list, and a sentence about the rest.
type excerpt[T any] struct {
	Items []T
	More  string
}

func newView(r *replay.Report, listed int) *view {
	names := newRoster(r.Load)
	v := &view{
		Town:      printable(r.Town),
		Old:       revision(r.Old),
		New:       revision(r.New),
		Log:       describeLog(r),
		Answer:    answer(r),
		Besides:   besides(r),
		Alarm:     newAlarm(r),
		Patterns:  patterns(r.Changes, names),
		Fences:    fenceChanges(r.Fences),
		Load:      tallies(r.Load, names),
		Triggers:  tallies(r.Triggers, newRoster(r.Triggers)),
		Messages:  describeMessages(r.Messages),
		Airtime:   airtimeRows(r.Airtime),
		Incidents: incidents(r, names, listed),
		Unknown:   allPrintable(r.Unknown),
		Reading:   reading(r),
	}
	v.Bad, v.BadLines = badLines(r.Log)
	if len(r.Changes) < r.Changed {
		v.Partial = fmt.Sprintf("This covers only the %s of %s changed incidents that were kept in detail, flagged ones first.",
			number(len(r.Changes)), number(r.Changed))
	}
	return v
}

func answer(r *replay.Report) string {
	switch {
	case r.Changed > 0:
		return fmt.Sprintf("%s of %s would have gone differently.", number(r.Changed), count(r.Incidents, "incident"))
	case r.Incidents == 0:
		return "The log has no incidents, so it cannot show who would be paged."
	case differing(r.Load)+differing(r.Triggers) > 0, r.Messages.Old != r.Messages.New:
		return fmt.Sprintf("No incident would have gone differently, of the %s in the log.", number(r.Incidents))
	}
	return fmt.Sprintf("Nothing changes: %s would have gone the same way.", count(r.Incidents, "incident"))
}

// besides names what a reader who stops at the answer must not miss.
func besides(r *replay.Report) (sentences []string) {
	if n := differing(r.Triggers); n > 0 {
		sentences = append(sentences, count(n, "trigger")+" would have fired a different number of times.")
	}
	if r.Changed == 0 && r.Messages.Old != r.Messages.New {
		sentences = append(sentences, describeMessages(r.Messages))
	}
	if r.Log.Bad > 0 {
		sentences = append(sentences, fmt.Sprintf("These figures leave out %s of the log.", count(r.Log.Bad, "bad line")))
	}
	return sentences
}

func describeMessages(t replay.Tally) string {
	if t.Old == t.New {
		return fmt.Sprintf("Either policy sends %s.", count(t.New, "text"))
	}
	return fmt.Sprintf("The new policy sends %s and the old one %s (%s).",
		count(t.New, "text"), number(t.Old), signed(t.New-t.Old))
}

// revision cuts a hash to what a person can compare, and leaves a name alone.
func revision(id string) string {
	const hashLength, shown = 64, 12
	if len(id) == hashLength {
		id = id[:shown]
	}
	return cmp.Or(printable(id), "unnamed")
}
