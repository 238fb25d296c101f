package policy

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// A Route says whom to page for the calls that it matches.
type Route struct {
	Label  string
	Source Source

	on        []Kind      // nil for every kind
	when      *vm.Program // nil for always
	page      []target
	ladder    []rung
	continues bool
}

// A rung is one escalate block.
type rung struct {
	after time.Duration // since the page before it
	page  []target
}

// A target is an entry in a page list.
type target struct {
	text    string // as written: "role.fire"
	members []*Responder
}

const maxRungs = 20

func (c *compiler) route(b *body) {
	r := &Route{Label: b.label(), Source: b.source()}
	setList(b, "on", &r.on, fromText(c.kind))
	b.requireItems("on", "Name a kind, or remove the line to match every kind.")
	set(b, "when", &r.when, fromText(condition[facts]))
	set(b, "continue", &r.continues, boolean)
	r.page = c.pageList(b)
	b.each("escalate", false, func(b *body) {
		step := rung{page: c.pageList(b)}
		b.require("after", `"90s"`)
		set(b, "after", &step.after, duration(longestWait))
		r.ladder = append(r.ladder, step)
	})
	if len(r.ladder) > maxRungs {
		b.errorAt(b.header(), fmt.Sprintf("This route has more than %d escalate blocks", maxRungs), "After the last one everyone is paged again and again; there is no need to write that out.")
	}
	c.policy.Routes = append(c.policy.Routes, r)
}

func condition[Env any](source string) (*vm.Program, error) {
	return compileExpression(source, *new(Env), exprNames[Env](), expr.AsBool())
}

func (c *compiler) pageList(b *body) []target {
	var targets []target
	b.require("page", "[role.fire, responder.chief]")
	setList(b, "page", &targets, c.target)
	b.requireItems("page", "Name at least one responder or role, or write [everyone].")
	return targets
}

func (c *compiler) target(e hclsyntax.Expression) (target, error) {
	switch group, name := reference(e); {
	case group == "everyone" && name == "":
		return target{text: group, members: c.policy.Responders}, nil
	case group == "responder" && name != "":
		r := c.policy.byLabel[name]
		if r == nil {
			return target{}, mistake{summary: fmt.Sprintf("There is no responder %q", name), remedy: suggest(name, slices.Collect(maps.Keys(c.policy.byLabel)))}
		}
		return target{text: "responder." + name, members: []*Responder{r}}, nil
	case group == "role" && name != "":
		members := c.roles[strings.ToLower(name)]
		if len(members) == 0 && len(c.policy.Responders) > 0 {
			c.warnOfEmptyRole(e.Range(), name)
		}
		return target{text: "role." + name, members: members}, nil
	}
	return target{}, mistake{summary: "This is not someone to page", remedy: "Write responder.NAME, role.NAME or everyone, without quotes."}
}

func (c *compiler) warnOfEmptyRole(at hcl.Range, role string) {
	summary := fmt.Sprintf("Nobody holds the role %q", role)
	if isDefault(at) {
		c.warnAt(hcl.Range{}, summary, fmt.Sprintf("A !%s call that none of your routes takes will page everyone. Add %q to a responder's roles to change that.", role, role))
		return
	}
	c.warnAt(at, summary, suggest(role, slices.Collect(maps.Keys(c.roles)))+" A route that finds nobody to page is passed over.")
}

// reference splits "role.fire" or "everyone". It gives nothing for other things.
func reference(e hclsyntax.Expression) (group, name string) {
	ref, ok := e.(*hclsyntax.ScopeTraversalExpr)
	if !ok || len(ref.Traversal) > 2 {
		return "", ""
	}
	if len(ref.Traversal) == 1 {
		return ref.Traversal.RootName(), ""
	}
	if attr, ok := ref.Traversal[1].(hcl.TraverseAttr); ok {
		return ref.Traversal.RootName(), attr.Name
	}
	return "", ""
}

func (c *compiler) indexRoutes() {
	c.policy.routesFor = map[Kind][]*Route{}
	for _, kind := range c.policy.Kinds {
		for _, r := range c.policy.Routes {
			if r.on == nil || slices.Contains(r.on, kind) {
				c.policy.routesFor[kind] = append(c.policy.routesFor[kind], r)
			}
		}
	}
}
