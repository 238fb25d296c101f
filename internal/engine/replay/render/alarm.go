package render

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

const maxWarnings = 5

// An alarm is the loud flag. It has no lead if nobody is worse off.
type alarm struct {
	Lead string
	excerpt[string]
}

// A gravity orders changes for a reader who may stop after the first few.
type gravity int

const (
	harmless gravity = iota
	flagged
	stranded // flagged, and the new policy pages nobody at once
)

func gravityOf(c *replay.Change) gravity {
	switch {
	case len(c.Flags) == 0:
		return harmless
	case c.New == nil || len(c.New.Page) == 0:
		return stranded
	}
	return flagged
}

func newAlarm(r *replay.Report) (a alarm) {
	if r.Flagged == 0 {
		return a
	}
	a.Lead = fmt.Sprintf("In %s, someone would have been reached later or not at all.", count(r.Flagged, "incident"))

	times, worst, kept := census{}, map[string]gravity{}, 0
	for i := range r.Changes {
		if c := &r.Changes[i]; len(c.Flags) > 0 {
			kept++
			times.add(c.Flags)
			worst[c.Flags[0]] = max(worst[c.Flags[0]], gravityOf(c))
		}
	}
	flags := times.commonestFirst()
	slices.SortStableFunc(flags, func(a, b string) int { return cmp.Compare(worst[b], worst[a]) })

	var atLeast string
	if kept < r.Flagged {
		atLeast = "at least "
	}
	for _, flag := range head(flags, maxWarnings) {
		a.Items = append(a.Items, fmt.Sprintf("%s (%s%s)", printable(flag), atLeast, count(times[flag], "incident")))
	}
	if rest := len(flags) - len(a.Items); rest > 0 {
		a.More = fmt.Sprintf("And %s%s.", atLeast, count(rest, "other warning"))
	}
	return a
}
