package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// LastResort is the route that pages everyone when no other ends the matching.
const LastResort = "everyone"

// A Call is what routing knows of an emergency.
type Call struct {
	Kind       Kind
	Text       string // the caller's words
	Caller     hal.NodeID
	Time       time.Time
	Located    bool // there is a position, however poor
	NoResponse bool // the caller fell silent at the menu
}

// facts is a Call as a route's condition sees it.
type facts struct {
	Kind       string `expr:"kind"`
	Text       string `expr:"text"`
	Caller     string `expr:"caller"`
	Hour       int    `expr:"hour"`
	Minute     int    `expr:"minute"`
	Weekday    string `expr:"weekday"`
	Located    bool   `expr:"located"`
	NoResponse bool   `expr:"no_response"`
}

var weekdays = [...]string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}

func (p *Policy) facts(call Call) *facts {
	local := call.Time.In(p.Town.Zone)
	hour, minute, _ := local.Clock()
	return &facts{
		Kind:       string(call.Kind),
		Text:       strings.ToLower(call.Text),
		Caller:     call.Caller.String(),
		Hour:       hour,
		Minute:     minute,
		Weekday:    weekdays[local.Weekday()],
		Located:    call.Located,
		NoResponse: call.NoResponse,
	}
}

// A Decision is whom to page for a call, now and if nobody accepts.
type Decision struct {
	Routes []string // the labels of the routes that matched, in order
	Page   []string // responders' labels; empty only if there is nobody but the caller
	Ladder []Step   // after its last step, everyone is paged
	Faults []Fault  // routes that were passed over because they failed
}

// A Step is one escalation.
type Step struct {
	After time.Duration `json:"after_ns"` // since the step before
	Page  []string      `json:"page"`
}

// A Fault is a rule that failed at run time.
type Fault struct {
	Rule   string `json:"rule"`
	Source Source `json:"source"`
	Cause  string `json:"cause"`
}

// Decide routes a call. The first route that matches wins, unless it says to
// continue. A route that fails or finds nobody is passed over.
func (p *Policy) Decide(call Call) Decision {
	var d Decision
	facts := p.facts(call)
	for _, r := range p.routesFor[call.Kind] {
		matched, err := r.holds(facts)
		if err != nil {
			d.Faults = append(d.Faults, r.fault(err.Error()))
		}
		if !matched {
			continue
		}
		page := labels(nil, r.page, call.Caller)
		if len(page) == 0 {
			d.Faults = append(d.Faults, r.fault(NobodyToPage))
			continue
		}
		d.Routes = append(d.Routes, r.Label)
		d.Page = labels(d.Page, r.page, call.Caller)
		d.Ladder = mergeLadders(d.Ladder, r.steps(call.Caller))
		if !r.continues {
			return d
		}
	}
	d.Routes = append(d.Routes, LastResort)
	d.Page = labels(d.Page, []target{{members: p.Responders}}, call.Caller)
	return d
}

// NobodyToPage is the Cause of a Fault that Compile has already warned of.
const NobodyToPage = "it names nobody who can be paged"

func (r *Route) holds(f *facts) (bool, error) {
	if r.when == nil {
		return true, nil
	}
	result, err := evaluate(r.when, f)
	return result == true, err
}

func (r *Route) fault(cause string) Fault {
	return Fault{Rule: fmt.Sprintf("route %q", r.Label), Source: r.Source, Cause: cause}
}

func (r *Route) steps(caller hal.NodeID) []Step {
	var steps []Step
	for _, rung := range r.ladder {
		steps = append(steps, Step{After: rung.after, Page: labels(nil, rung.page, caller)})
	}
	return steps
}

// labels adds the targets' responders to a list, once each. A responder who is
// the caller cannot be the help.
func labels(list []string, targets []target, caller hal.NodeID) []string {
	for _, t := range targets {
		for _, r := range t.members {
			if r.Node != caller && !slices.Contains(list, r.Label) {
				list = append(list, r.Label)
			}
		}
	}
	return list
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
