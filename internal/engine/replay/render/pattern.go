package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

const (
	maxPatterns = 15
	maxNames    = 5 // in a list that is only a sample
)

// A pattern is the changes that go from the same old rules to the same new ones.
type pattern struct {
	Old, New       string
	Count, Flagged int
	Warning        string // the gravest flag, as an example of them
	gravity        gravity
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
			names[i] = fmt.Sprintf("%s (%s)", name, count(n, "time"))
		}
	}
	return people(names, maxNames)
}

// patterns puts the gravest first, and then the commonest.
func patterns(changes []replay.Change, names roster) excerpt[pattern] {
	all := group(changes, names)
	slices.SortStableFunc(all, func(a, b pattern) int {
		return cmp.Or(cmp.Compare(b.gravity, a.gravity), cmp.Compare(b.Count, a.Count))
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
		all[index[m]].add(&c, names)
	}
	return all
}

func (p *pattern) add(c *replay.Change, names roster) {
	p.Count++
	p.gained.add(names.names(c.Gained))
	p.lost.add(names.names(c.Lost))
	if len(c.Flags) > 0 {
		p.Flagged++
	}
	if g := gravityOf(c); g > p.gravity {
		p.gravity, p.Warning = g, printable(c.Flags[0])
	}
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
			where = rule.Source.String()
		}
		parts = append(parts, fmt.Sprintf("%s (%s)", rule.Label, where))
	}
	return cmp.Or(printable(strings.Join(parts, " + ")), "no rule")
}
