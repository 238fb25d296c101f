package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func (c *compiler) responder(b *body) {
	r := &Responder{Label: b.identifier(), Name: radiotext.Cut(b.label(), maxNameBytes)}
	r.Client = r.Label
	set(b, "user", &r.Client, shortName)
	if b.has("user") {
		r.Node = hal.VirtualNode(r.Client) // for one who has no radio
	} else {
		b.require("node", `"!aabbccdd"`)
	}
	set(b, "name", &r.Name, shortName)
	set(b, "node", &r.Node, c.nodeID)
	set(b, "key", &r.Key, fromText(hal.ParseKey))
	setList(b, "roles", &r.Roles, fromText(roleName))
	set(b, "station", &r.station, pointer(c.point))
	b.each("shift", false, func(b *body) { r.shifts = append(r.shifts, readShift(b)) })

	if other := c.policy.byClient[r.Client]; other != nil {
		b.errorAt(b.header(), fmt.Sprintf("Responder %q is user %q too", other.Label, r.Client), "One user is one responder. Without a user setting, it is the label.")
	} else if other := c.policy.byNode[r.Node]; other != nil && b.has("node") && r.Node != 0 {
		b.errorAt(b.attr("node").Range(), fmt.Sprintf("Responder %q has node %s too", other.Label, r.Node),
			"One radio is one responder. Give that responder all the roles, or correct the node id.")
	}
	c.policy.Responders = append(c.policy.Responders, r)
	c.policy.byLabel[r.Label] = r
	c.policy.byNode[r.Node] = r
	c.policy.byClient[r.Client] = r
	for _, role := range r.Roles {
		if !slices.Contains(c.policy.roles[role], r) {
			c.policy.roles[role] = append(c.policy.roles[role], r)
		}
	}
}

// nodeID takes a decimal id with or without quotes.
func (c *compiler) nodeID(e hclsyntax.Expression) (hal.NodeID, error) {
	if _, err := number(e); err == nil {
		return hal.ParseNodeID(c.written(e))
	}
	return fromText(hal.ParseNodeID)(e)
}

func roleName(s string) (string, error) {
	role := strings.ToLower(strings.TrimSpace(s))
	if !hclsyntax.ValidIdentifier(role) {
		return "", fmt.Errorf(`%q cannot be a role: use one word for each, like ["fire", "water_rescue"]`, s)
	}
	return role, nil
}
