package policy

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// A target is an entry in a page list.
type target struct {
	members []*Responder
	byDuty  bool // a role stands only for those who are on duty
	nearest int  // how many of the members to take; 0 for all
}

func (c *compiler) pageList(b *body) []target {
	var targets []target
	b.require("page", "[role.fire, responder.chief]")
	setList(b, "page", &targets, c.pageTarget)
	b.requireItems("page", "Name at least one responder or role, or write [everyone].")
	return targets
}

func (c *compiler) pageTarget(e hclsyntax.Expression) (target, error) {
	call, ok := e.(*hclsyntax.FunctionCallExpr)
	if !ok {
		return c.target(e)
	}
	wrong := mistake{summary: "This is not someone to page", remedy: "For the closest of a role, write nearest(2, role.ems)."}
	if call.Name != "nearest" || len(call.Args) != 2 {
		return target{}, wrong
	}
	n, err := count(1, 100)(call.Args[0])
	if err != nil {
		return target{}, wrong
	}
	t, err := c.target(call.Args[1])
	t.nearest = n
	return t, err
}

func (c *compiler) target(e hclsyntax.Expression) (target, error) {
	switch group, name := reference(e); {
	case group == "everyone" && name == "":
		return target{members: c.policy.Responders}, nil
	case group == "responder" && name != "":
		r := c.policy.byLabel[name]
		if r == nil {
			return target{}, mistake{summary: fmt.Sprintf("There is no responder %q", name), remedy: suggest(name, c.policy.responderLabels())}
		}
		return target{members: []*Responder{r}}, nil
	case group == "peer" && name != "":
		return c.peerTarget(name)
	case group == "role" && name != "":
		members := c.policy.roles[strings.ToLower(name)]
		if len(members) == 0 && len(c.policy.Responders) > 0 {
			c.warnOfEmptyRole(e.Range(), name)
		}
		return target{members: members, byDuty: true}, nil
	}
	return target{}, mistake{summary: "This is not someone to page", remedy: "Write responder.NAME, role.NAME, peer.NAME or everyone, without quotes."}
}

func (p *Policy) responderLabels() []string {
	labels := []string{}
	for _, r := range p.Responders {
		labels = append(labels, r.Label)
	}
	return labels
}

func (c *compiler) warnOfEmptyRole(at hcl.Range, role string) {
	summary := fmt.Sprintf("Nobody holds the role %q", role)
	if isDefault(at) {
		c.warnAt(hcl.Range{}, summary, fmt.Sprintf("A !%s call that none of your routes takes will page everyone. Add %q to a responder's roles to change that.", role, role))
		return
	}
	c.warnAt(at, summary, suggest(role, slices.Collect(maps.Keys(c.policy.roles)))+" A route that finds nobody to page is passed over.")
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
