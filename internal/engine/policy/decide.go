package policy

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// LastResort is the route that pages everyone when no other ends the matching.
const LastResort = "everyone"

// A Decision is whom to page for a call, now and if nobody accepts.
type Decision struct {
	Rules     []Rule   // the routes that matched or may have, in order
	Uncertain bool     // one of them only may have
	Page      []string // responders' labels; empty only if there is nobody but the caller
	Ladder    []Step   // after its last step, everyone is paged
	Faults    []Fault  // routes that were passed over because they failed
}

// Routes lists the labels of the Rules.
func (d Decision) Routes() []string {
	labels := make([]string, len(d.Rules))
	for i, rule := range d.Rules {
		labels[i] = rule.Label
	}
	return labels
}

// A Step is one escalation.
type Step struct {
	After time.Duration `json:"after_ns"` // since the step before
	Page  []string      `json:"page"`
	Rule  Rule          `json:"rule"` // its route's label, and where the step is written
}

// A Fault is a rule that failed at run time.
type Fault struct {
	Rule   string `json:"rule"`
	Source Source `json:"source"`
	Cause  string `json:"cause"`
}

// NobodyToPage is the Cause of a Fault that is no mistake in the policy.
const NobodyToPage = "it names nobody who can be paged"

// Decide routes a call. The first route that matches wins, unless it says to
// continue. One that only may match, because the position is in doubt, pages
// and lets the matching go on. One that fails or finds nobody is passed over.
func (p *Policy) Decide(call Call) Decision {
	return p.situation(call).decide(func(*Route, trial) {})
}

// A trial is how a route fared with a call.
type trial struct {
	place, condition geo.Side
	fault            string
}

func (t trial) match() geo.Side {
	if t.fault != "" {
		return geo.Outside
	}
	return min(t.place, t.condition)
}

func (s *situation) decide(observe func(*Route, trial)) (d Decision) {
	for _, r := range s.policy.routesFor[s.call.Kind] {
		t := s.try(r, &d)
		if observe(r, t); t.match() == geo.Inside && !r.continues {
			return d
		}
	}
	d.Rules = append(d.Rules, Rule{Label: LastResort})
	d.Page, _ = s.resolve(d.Page, []target{{members: s.policy.Responders}})
	return d
}

// try adds to a decision what one route has to say.
func (s *situation) try(r *Route, d *Decision) (t trial) {
	if t.place = s.inAny(r.within); t.place == geo.Outside {
		return t
	}
	var err error
	if t.condition, err = s.holds(r.when); err != nil {
		t.fault = err.Error()
	} else if t.condition == geo.Outside {
		return t
	} else if page, found := s.resolve(d.Page, r.page); !found {
		t.fault = NobodyToPage
	} else {
		d.Page = page
	}
	if t.fault != "" {
		d.Faults = append(d.Faults, Fault{Rule: fmt.Sprintf("route %q", r.Label), Source: r.Source, Cause: t.fault})
		return t
	}
	d.Rules = append(d.Rules, r.Rule)
	d.Uncertain = d.Uncertain || t.match() == geo.Uncertain
	d.Ladder = mergeLadders(d.Ladder, s.steps(r))
	return t
}

// steps resolves a ladder. A step that finds nobody on duty pages everyone.
func (s *situation) steps(r *Route) []Step {
	var steps []Step
	for _, rung := range r.ladder {
		page, found := s.resolve(nil, rung.page)
		if !found {
			page, _ = s.resolve(nil, []target{{members: s.policy.Responders}})
		}
		steps = append(steps, Step{After: rung.after, Page: page, Rule: Rule{r.Label, rung.source}})
	}
	return steps
}

// mergeLadders interleaves two ladders so that each step keeps its time since
// the first page.
func mergeLadders(a, b []Step) []Step {
	if len(a) == 0 {
		return b
	}
	merged := append(sinceStart(a), sinceStart(b)...)
	slices.SortStableFunc(merged, func(x, y Step) int { return cmp.Compare(x.After, y.After) })
	for i := len(merged) - 1; i > 0; i-- {
		merged[i].After -= merged[i-1].After
	}
	return merged
}

func sinceStart(ladder []Step) []Step {
	ladder = slices.Clone(ladder)
	for i := 1; i < len(ladder); i++ {
		ladder[i].After += ladder[i-1].After
	}
	return ladder
}
