package main

import (
	"math"
	"slices"
)

// A group is clues that look like one event. Its core are those that it was
// formed from; the rest only lend their weight.
type group struct {
	core, lent []clue
}

func (g *group) all() []clue { return slices.Concat(g.core, g.lent) }

// isNews is false for a lone call, which is an incident already, and for
// observations that do not say what they are of.
func (g *group) isNews() bool {
	all := g.all()
	several := slices.ContainsFunc(all, func(k clue) bool { return k.source != all[0].source })
	return slices.ContainsFunc(all, func(k clue) bool { return (k.isCall && several) || (!k.isCall && !k.vague) })
}

// group works from the surest clues to the least sure. Each joins the nearest
// group of surer ones that it may belong to, and never joins two together: one
// blurred call does not make one fire of two.
func (c config) group(clues []clue) (groups []*group) {
	for _, tier := range []struct{ vague, blurred bool }{{false, false}, {false, true}, {true, false}, {true, true}} {
		var unclaimed []clue
		for _, k := range clues {
			if k.vague != tier.vague || k.blurred != tier.blurred {
				continue
			}
			if g := c.nearest(groups, k); g != nil {
				g.lent = append(g.lent, k)
			} else {
				unclaimed = append(unclaimed, k)
			}
		}
		groups = append(groups, c.chain(unclaimed)...)
	}
	return groups
}

func (c config) nearest(groups []*group, k clue) (found *group) {
	least := math.Inf(1)
	for _, g := range groups {
		for _, member := range g.core {
			if c.mayBeOne(k, member) && k.distance(member.lat, member.lon) < least {
				found, least = g, k.distance(member.lat, member.lon)
			}
		}
	}
	return found
}

// chain puts together clues that are linked through one another, as those of a
// fire that spreads are. Blurred ones must all be linked to the first, or they
// would chain across a county.
func (c config) chain(clues []clue) (groups []*group) {
	for len(clues) > 0 {
		g := &group{core: []clue{clues[0]}}
		clues = clues[1:]
		for i := 0; i < len(g.core) && (i == 0 || !g.core[0].blurred); i++ {
			clues = slices.DeleteFunc(clues, func(k clue) bool {
				linked := c.mayBeOne(k, g.core[i])
				if linked {
					g.core = append(g.core, k)
				}
				return linked
			})
		}
		groups = append(groups, g)
	}
	return groups
}

// mayBeOne allows for the larger doubt only. Two blurred positions in neighbouring
// squares could touch, but most likely lie kilometres apart.
func (c config) mayBeOne(k, other clue) bool {
	return (k.vague || k.kind == other.kind) && k.distance(other.lat, other.lon) <= float64(c.Radius)+max(k.doubt, other.doubt)
}
