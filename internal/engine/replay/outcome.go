package replay

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An outcome is what one policy did with one incident: a paging for each call in it.
type outcome []paging

// A paging is who was paged for one call, and when.
type paging struct {
	kind   policy.Kind
	rules  []policy.Rule
	rounds []round // the first is the first page
}

type round struct {
	after      time.Duration // since the incident began under either policy
	responders []*policy.Responder
	everyone   bool
	planned    bool // it comes only if nobody accepts, and the log does not say
}

func responders(p *policy.Policy, labels []string) []*policy.Responder {
	list := make([]*policy.Responder, len(labels))
	for i, label := range labels {
		list[i] = p.Responder(label)
	}
	return list
}

// plan adds the rounds that follow the first if nobody accepts. The last names
// nobody: a responder who joins the roster does not change every incident by
// being part of "everyone" in a round that may never have come.
func (g *paging) plan(p *policy.Policy, ladder []policy.Step) {
	after := g.rounds[0].after
	for _, step := range ladder {
		after += step.After
		g.rounds = append(g.rounds, round{after: after, responders: responders(p, step.Page), planned: true})
	}
	g.rounds = append(g.rounds, round{after: after + p.Dispatch.EscalateAfter, everyone: true, planned: true})
}

// A reach is when a responder is first paged for a call.
type reach struct {
	after   time.Duration
	planned bool
	named   bool // false if only the planned round to everyone gets to them, or nothing does
	never   bool
}

func (g *paging) reach(node hal.NodeID, p *policy.Policy) reach {
	for _, r := range g.rounds {
		if slices.ContainsFunc(r.responders, func(m *policy.Responder) bool { return m.Node == node }) {
			return reach{after: r.after, planned: r.planned, named: true}
		}
		if r.everyone && r.planned && p.ResponderAt(node) != nil {
			return reach{after: r.after, planned: true}
		}
	}
	return reach{never: true}
}

// paged yields each responder who really is paged, once.
func (o outcome) paged(yield func(*policy.Responder) bool) {
	var room [8]*policy.Responder
	seen := room[:0]
	for _, g := range o {
		for _, r := range g.rounds {
			for _, responder := range r.responders {
				if r.planned || slices.Contains(seen, responder) {
					continue
				}
				if seen = append(seen, responder); !yield(responder) {
					return
				}
			}
		}
	}
}

func (o outcome) pages(node hal.NodeID) bool {
	for r := range o.paged {
		if r.Node == node {
			return true
		}
	}
	return false
}

func (o outcome) report() *Outcome {
	if len(o) == 0 {
		return nil
	}
	out := &Outcome{Page: []string{}, Then: []Round{}}
	for i, g := range o {
		out.Rules = append(out.Rules, g.rules...)
		for j, r := range g.rounds {
			var labels []string
			for _, responder := range r.responders {
				labels = append(labels, responder.Label)
			}
			if i == 0 && j == 0 {
				out.Page = append(out.Page, labels...)
			} else {
				out.Then = append(out.Then, Round{Seconds: int(r.after.Seconds()), Page: labels, Everyone: r.everyone, Planned: r.planned})
			}
		}
	}
	slices.SortStableFunc(out.Then, func(a, b Round) int { return a.Seconds - b.Seconds })
	return out
}
