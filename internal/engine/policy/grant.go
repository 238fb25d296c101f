package policy

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Grants are the airtime that a trigger gives when it fires, or a route when it
// takes a call. Their subject is the node that set it off, or the caller.
type Grants struct {
	Boosts  []Boost
	Streams []Stream
}

// A Boost raises the priority of a class, or of some nodes' traffic, for a time.
type Boost struct {
	Class string
	Nodes []hal.NodeID // with no Class and no Nodes, the subject
	Level Level
	For   time.Duration
}

// A Stream asks for room on the channel for what the subject sends regularly.
type Stream struct {
	Level Level
	Bytes int
	Every time.Duration
	For   time.Duration
}

const longestGrant = 24 * time.Hour

// GrantsOf returns the grants of the route that a Decision names.
func (p *Policy) GrantsOf(rule Rule) Grants { return p.grants[rule.Label] }

// Empty reports whether nothing is granted.
func (g Grants) Empty() bool { return len(g.Boosts)+len(g.Streams) == 0 }

func (c *compiler) readGrants(b *body) (g Grants) {
	b.each("boost", false, func(b *body) { g.Boosts = append(g.Boosts, c.readBoost(b)) })
	b.each("stream", false, func(b *body) { g.Streams = append(g.Streams, readStream(b)) })
	if len(g.Streams) > 1 {
		b.errorAt(b.header(), "There is more than one stream block here", "Keep one, large enough for all that the node sends.")
	}
	return g
}

func (c *compiler) readBoost(b *body) (boost Boost) {
	var labels []string
	for _, class := range c.policy.Airtime.Classes {
		labels = append(labels, class.Label)
	}
	set(b, "class", &boost.Class, fromText(func(s string) (string, error) {
		if slices.Contains(labels, s) {
			return s, nil
		}
		return oneOf("traffic class", labels...)(s)
	}))
	var groups [][]hal.NodeID
	if setList(b, "nodes", &groups, c.nodeGroup); groups != nil {
		boost.Nodes = append([]hal.NodeID{}, slices.Concat(groups...)...)
	}
	b.requireItems("nodes", "Name a node, or remove the line.")
	if b.has("class") && b.has("nodes") {
		b.errorAt(b.header(), "A boost is for a class or for nodes, not both", "Write two boost blocks.")
	}
	boost.Level, boost.For = readTerms(b)
	return boost
}

func readStream(b *body) (s Stream) {
	b.require("bytes", "40")
	set(b, "bytes", &s.Bytes, count(1, hal.MaxText))
	b.require("every", `"1m"`)
	set(b, "every", &s.Every, duration(longestWait))
	s.Level, s.For = readTerms(b)
	return s
}

func readTerms(b *body) (l Level, lasts time.Duration) {
	b.require("priority", `"critical"`)
	set(b, "priority", &l, level)
	b.require("for", `"15m"`)
	set(b, "for", &lasts, duration(longestGrant))
	return l, lasts
}
