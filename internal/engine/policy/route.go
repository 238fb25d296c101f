package policy

import (
	"fmt"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2"
)

// A Route says whom to page for the calls that it matches.
type Route struct {
	Rule

	on        []Kind      // nil for every kind
	within    []*Fence    // nil for anywhere
	when      *expression // nil for always
	page      []target
	ladder    []rung
	continues bool
	at        hcl.Range
}

// A rung is one escalate block.
type rung struct {
	source Source
	after  time.Duration // since the page before it
	page   []target
}

// Escalations lists where the route's escalate blocks are written.
func (r *Route) Escalations() []Source {
	var sources []Source
	for _, step := range r.ladder {
		sources = append(sources, step.source)
	}
	return sources
}

// BuiltIn reports whether the route is one of the defaults.
func (r *Route) BuiltIn() bool { return isDefault(r.at) }

const maxRungs = 20

func (c *compiler) route(b *body) {
	r := &Route{Rule: b.rule(), at: b.header()}
	if r.Label == LastResort {
		b.errorAt(b.header(), fmt.Sprintf("%q is the name of the last-resort route", LastResort), "Give this route another label.")
	}
	setList(b, "on", &r.on, fromText(c.kind))
	b.requireItems("on", "Name a kind, or remove the line to match every kind.")
	setList(b, "within", &r.within, c.fenceReference)
	b.requireItems("within", "Name a fence, or remove the line to match everywhere.")
	set(b, "when", &r.when, fromText(c.condition(routeFacts)))
	set(b, "continue", &r.continues, boolean)
	r.page = c.pageList(b)
	b.each("escalate", false, func(b *body) {
		step := rung{source: b.source(), page: c.pageList(b)}
		b.require("after", `"90s"`)
		set(b, "after", &step.after, duration(longestWait))
		r.ladder = append(r.ladder, step)
	})
	if grants := c.readGrants(b); !grants.Empty() {
		c.policy.grants[r.Label] = grants
	}
	if len(r.ladder) > maxRungs {
		b.errorAt(b.header(), fmt.Sprintf("This route has more than %d escalate blocks", maxRungs), "After the last one everyone is paged again and again; there is no need to write that out.")
	}
	c.policy.Routes = append(c.policy.Routes, r)
}

func (r *Route) takes(kind Kind) bool { return r.on == nil || slices.Contains(r.on, kind) }

func (c *compiler) indexRoutes() {
	c.policy.routesFor = map[Kind][]*Route{}
	for _, kind := range c.policy.Kinds {
		for _, r := range c.policy.Routes {
			if r.takes(kind) {
				c.policy.routesFor[kind] = append(c.policy.routesFor[kind], r)
			}
		}
	}
}

// warnOfShadows finds routes that earlier ones leave no call to.
func (c *compiler) warnOfShadows() {
	if c.problems.Failed() {
		return
	}
	for i, r := range c.policy.Routes {
		if r.BuiltIn() {
			continue
		}
		if by := c.shadowOf(r, c.policy.Routes[:i]); by != nil {
			c.warnAt(r.at, fmt.Sprintf("Route %q is shadowed by route %q at %s", r.Label, by.Label, by.Source),
				"Routes are tried in order and the first match wins. Move this one up, or give the earlier one continue = true.")
		}
	}
}

// shadowOf returns one of the earlier routes if they take, between them, every
// kind in every fence that r does.
func (c *compiler) shadowOf(r *Route, earlier []*Route) (by *Route) {
	fences := r.within
	if fences == nil {
		fences = []*Fence{nil}
	}
	for _, kind := range c.policy.Kinds {
		for _, fence := range fences {
			if !r.takes(kind) {
				continue
			}
			i := slices.IndexFunc(earlier, func(e *Route) bool { return e.takes(kind) && e.ends(fence, r.when) })
			if i < 0 {
				return nil
			}
			by = earlier[i]
		}
	}
	return by
}

// ends reports whether the route ends the matching for every call in a fence
// (nil for anywhere) that meets a condition. One whose responders all work
// shifts is passed over at some hours.
func (r *Route) ends(fence *Fence, when *expression) bool {
	covers := r.within == nil || slices.Contains(r.within, fence)
	follows := r.when == nil || (when != nil && when.source == r.when.source)
	if r.continues || !covers || !follows {
		return false
	}
	return slices.ContainsFunc(r.page, func(t target) bool {
		return slices.ContainsFunc(t.members, func(m *Responder) bool { return !t.byDuty || len(m.shifts) == 0 })
	})
}
