package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

const (
	maxPatterns = 25
	maxNames    = 8 // in one list of responders
)

// A pattern is the changes that go from the same old rules to the same new ones.
type pattern struct {
	Old, New       string
	Count, Flagged int
	gained, lost   census
}

// Gains names who is paged only under the new policy, and how often.
func (p pattern) Gains() string { return p.describe(p.gained) }

// Losses names who is paged only under the old policy, and how often.
func (p pattern) Losses() string { return p.describe(p.lost) }

// describe leaves out the count of someone who is in every incident of the pattern.
func (p pattern) describe(responders census) string {
	names := responders.commonestFirst()
	for i, name := range names {
		if n := responders[name]; n < p.Count {
			names[i] = fmt.Sprintf("%s (in %s)", name, number(n))
		}
	}
	return people(names, maxNames)
}

// patterns puts those with a flag first, and then the commonest.
func patterns(changes []replay.Change, names roster) excerpt[pattern] {
	all := group(changes, names)
	slices.SortStableFunc(all, func(a, b pattern) int {
		return cmp.Or(cmp.Compare(b.Flagged, a.Flagged), cmp.Compare(b.Count, a.Count))
	})
	shown := excerpt[pattern]{Items: head(all, maxPatterns)}
	if rest := all[len(shown.Items):]; len(rest) > 0 {
		var covered, flags int
		for _, p := range rest {
			covered += p.Count
			flags += p.Flagged
		}
		shown.More = fmt.Sprintf("Not listed here: %s, covering %s (%s flagged).",
			count(len(rest), "pattern"), count(covered, "incident"), number(flags))
	}
	return shown
}

func group(changes []replay.Change, names roster) (all []pattern) {
	type move struct{ from, to string }
	index := map[move]int{}
	for _, c := range changes {
		m := move{rules(c.Old), rules(c.New)}
		if _, seen := index[m]; !seen {
			index[m] = len(all)
			all = append(all, pattern{Old: m.from, New: m.to, gained: census{}, lost: census{}})
		}
		p := &all[index[m]]
		p.Count++
		if len(c.Flags) > 0 {
			p.Flagged++
		}
		p.gained.add(names.names(c.Gained))
		p.lost.add(names.names(c.Lost))
	}
	return all
}

// rules gives "fire_north (routes.hcl:12)" for each route responsible.
func rules(o *replay.Outcome) string {
	if o == nil {
		return "no incident is opened"
	}
	var parts []string
	for _, rule := range o.Rules {
		where := "built in"
		if rule.File != "" {
			where = rule.String()
		}
		parts = append(parts, fmt.Sprintf("%s (%s)", rule.Label, where))
	}
	return cmp.Or(printable(strings.Join(parts, " + ")), "no rule")
}
