package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

const (
	maxWords = 240 // characters: about the longest text that a radio carries
	maxPaged = 12  // names in one list of responders
)

// An incident is one change in words.
type incident struct {
	Title    string // when and what
	Source   string // who, where, and the line of the log
	Words    string
	Flags    []string
	Old, New outcome
	Gains    string // empty for nobody
	Losses   string
	Unknown  string
}

// An outcome is what one policy does, step by step.
type outcome struct {
	Rules string
	Steps []string
}

// incidents lists the gravest changes first, and otherwise in order of time.
func incidents(r *replay.Report, names roster, listed int) (shown excerpt[incident]) {
	changes := make([]*replay.Change, len(r.Changes))
	for i := range r.Changes {
		changes[i] = &r.Changes[i]
	}
	slices.SortStableFunc(changes, func(a, b *replay.Change) int { return cmp.Compare(gravityOf(b), gravityOf(a)) })
	for _, c := range head(changes, listed) {
		shown.Items = append(shown.Items, newIncident(c, names))
	}
	shown.More = remainder("changed incident", len(shown.Items), len(changes), r.Changed)
	return shown
}

func newIncident(c *replay.Change, names roster) incident {
	in := incident{
		Title:   printable(c.Time.Format(momentLayout) + ", " + cmp.Or(c.Kind, "incident")),
		Source:  source(c),
		Words:   clip(printable(c.Words), maxWords),
		Flags:   allPrintable(c.Flags),
		Old:     newOutcome(c.Old, names),
		New:     newOutcome(c.New, names),
		Unknown: printable(c.Unknown),
	}
	if len(c.Gained) > 0 {
		in.Gains = people(names.names(c.Gained), maxPaged)
	}
	if len(c.Lost) > 0 {
		in.Losses = people(names.names(c.Lost), maxPaged)
	}
	return in
}

func source(c *replay.Change) string {
	var parts []string
	if c.Caller != "" {
		parts = append(parts, "from "+printable(c.Caller))
	}
	if located(c) {
		parts = append(parts, "at "+c.Position.String())
	} else {
		parts = append(parts, "no position")
	}
	if c.Line > 0 {
		parts = append(parts, fmt.Sprint("log line ", c.Line))
	}
	return strings.Join(parts, "; ")
}

func located(c *replay.Change) bool { return c.Position != nil && c.Position.Valid() }

func newOutcome(o *replay.Outcome, names roster) outcome {
	described := outcome{Rules: rules(o)}
	if o == nil {
		return described
	}
	described.Steps = []string{"At once: " + people(names.names(o.Page), maxPaged)}
	for _, round := range o.Then {
		described.Steps = append(described.Steps, step(round, names))
	}
	return described
}

func step(round replay.Round, names roster) string {
	when := "After " + delay(round.Seconds)
	if round.Planned {
		when += ", if nobody has accepted"
	}
	if round.Everyone {
		return when + ": everyone"
	}
	return when + ": " + people(names.names(round.Page), maxPaged)
}
