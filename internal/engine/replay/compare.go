package replay

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// The two policies of a dry-run, as indexes.
const (
	before = 0
	after  = 1
)

// A comparison is how an incident's outcomes differ. Responders are told apart
// by their nodes, so renaming one changes nothing, and replacing a radio does.
type comparison struct {
	changed  bool
	setbacks []setback
}

// A setback is someone who is reached later or not at all.
type setback struct {
	who      *policy.Responder // nil for the call as a whole
	kind     policy.Kind
	was, now reach
}

func compare(policies [2]*policy.Policy, outcomes [2]outcome) (c comparison) {
	c.changed = len(outcomes[before]) != len(outcomes[after])
	for i := range outcomes[before] {
		old := &outcomes[before][i]
		if i >= len(outcomes[after]) {
			c.setbacks = append(c.setbacks, setback{kind: old.kind, now: reach{never: true}})
			continue
		}
		c.add(policies, old, &outcomes[after][i])
	}
	return c
}

func (c *comparison) add(policies [2]*policy.Policy, old, next *paging) {
	if was, now := old.rounds[0].after, next.rounds[0].after; was != now {
		if c.changed = true; now > was {
			c.setbacks = append(c.setbacks, setback{kind: old.kind, was: reach{after: was}, now: reach{after: now}})
		}
	}
	for _, r := range policies[before].Responders {
		was, now := old.reach(r.Node, policies[before]), next.reach(r.Node, policies[after])
		if !was.named && (was.never || now.never) && !now.named {
			continue // in or out of the roster, and of nothing else
		}
		if c.changed = c.changed || was.after != now.after || was.never != now.never; was.never {
			continue
		}
		if now.never || now.after > was.after {
			c.setbacks = append(c.setbacks, setback{who: r, was: was, now: now})
		}
	}
	for _, r := range next.rounds {
		c.changed = c.changed || slices.ContainsFunc(r.responders, func(m *policy.Responder) bool { return policies[before].PageableAt(m.Node) == nil })
	}
}

// flags puts setbacks into words, the worst first: the call itself, then the
// responder who took it, then those who lose a page, then those who wait longer.
func (c comparison) flags(acceptor *policy.Responder) []string {
	rank := func(s setback) int {
		switch {
		case s.who == nil:
			return 0
		case acceptor != nil && s.who.Node == acceptor.Node:
			return 1
		case !s.was.planned:
			return 2
		}
		return 3
	}
	slices.SortStableFunc(c.setbacks, func(a, b setback) int { return rank(a) - rank(b) })
	flags := []string{}
	for _, s := range c.setbacks {
		if sentence := s.sentence(rank(s) == 1); !slices.Contains(flags, sentence) {
			flags = append(flags, sentence)
		}
	}
	return flags
}

func (s setback) sentence(tookTheCall bool) string {
	if s.who == nil {
		if s.now.never {
			return fmt.Sprintf("NOBODY is paged for this %s call.", strings.ToUpper(string(s.kind)))
		}
		return fmt.Sprintf("The first page comes %s later.", span(s.now.after-s.was.after))
	}
	who := s.who.Name
	if tookTheCall {
		who += ", who took the call,"
	}
	if s.now.never {
		return fmt.Sprintf("%s is not paged, instead of %s.", who, s.was)
	}
	if s.now.planned && !s.was.planned {
		return fmt.Sprintf("%s is paged only if nobody accepts within %s, instead of %s.", who, span(s.now.after), s.was)
	}
	return fmt.Sprintf("%s is paged %s, instead of %s.", who, s.now, s.was)
}

func (r reach) String() string {
	if r.after == 0 {
		return "at once"
	}
	return "after " + span(r.after)
}

func span(d time.Duration) string {
	if seconds := int(d.Round(time.Second).Seconds()); seconds < 120 {
		return fmt.Sprintf("%d s", seconds)
	} else if seconds%60 != 0 {
		return fmt.Sprintf("%d min %d s", seconds/60, seconds%60)
	}
	return fmt.Sprintf("%.0f min", d.Minutes())
}
