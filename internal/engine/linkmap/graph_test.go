package linkmap

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func mapOf(legs ...Leg) *Map {
	survey := NewSurvey(nil, 0)
	survey.Add(1, &Record{Legs: legs})
	return survey.Map()
}

func leg(from, to hal.NodeID, chance Chance) Leg {
	return Leg{From: from, To: to, Chance: chance, Relayed: true}
}

func pathTo(m *Map, id hal.NodeID) Path {
	path, _ := m.Path(id)
	return path
}

func TestTwoGoodLegsBeatOnePoorOne(t *testing.T) {
	m := mapOf(leg(2, Gateway, 40), leg(1, Gateway, 98), leg(1, 2, 98))
	same(t, Path{Relays: []hal.NodeID{1}, Cost: 208}, pathTo(m, 2))
	same(t, nil, m.SoleRelays(2))
}

func TestARelayThatWasSeenToRelayIsPreferred(t *testing.T) {
	m := mapOf(leg(Gateway, 1, 98), leg(3, 1, 98), leg(Gateway, 2, 90), leg(2, 3, 90))
	same(t, []hal.NodeID{2}, pathTo(m, 3).Relays)
}

func TestATracerouteJoinsNothingAcrossAnUnknownRelay(t *testing.T) {
	var r Record
	r.Route(&hal.Route{
		Header: hal.Header{From: 3},
		Out:    []hal.Hop{{Node: 1}, {Node: hal.Broadcast}, {Node: 3}},
		Back:   []hal.Hop{{Node: 2}, {Node: 100}},
	}, longFast, 5)
	survey := NewSurvey([]hal.NodeID{100}, 5)
	survey.Add(3, &r)
	m := survey.Map()
	same(t, 3, len(m.Links))
	same(t, []hal.NodeID{2}, m.SoleRelays(3))

	later := NewSurvey([]hal.NodeID{100}, 6)
	later.Add(3, &r)
	same(t, 0, len(later.Map().Links))
}

func TestARelayIsNamedOnlyIfItsByteIsUnique(t *testing.T) {
	relaysTo9 := func(neighbors ...hal.NodeID) []hal.NodeID {
		survey := NewSurvey(nil, 0)
		survey.Add(9, &Record{Reaches: []Reach{{Legs: 2, Relay: 0x77}}})
		for _, id := range neighbors {
			survey.Add(id, &Record{Reaches: []Reach{{Legs: 1}}})
		}
		return pathTo(survey.Map(), 9).Relays
	}
	same(t, []hal.NodeID{0x177}, relaysTo9(0x177, 0x178))
	same(t, nil, relaysTo9(0x177, 0x277))
}

func TestPathsAndSoleRelaysAgreeWithBruteForce(t *testing.T) {
	const nodes = 8
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var all []Leg
		for range random.IntN(15) {
			a, b := hal.NodeID(random.IntN(nodes)), hal.NodeID(random.IntN(nodes))
			all = append(all, leg(a, b, Chance(5+random.IntN(94))), leg(b, a, 0)) // both are seen to relay
		}
		m := mapOf(all...)
		costs := relax(m.Links, hal.Broadcast)
		for to := hal.NodeID(1); to < nodes; to++ {
			cost, reached := costs[to]
			if path, known := m.Path(to); known != reached || path.Cost != cost {
				t.Fatalf("%v costs %d, want %d", to, path.Cost, cost)
			}
			for dead := hal.NodeID(1); dead < nodes; dead++ {
				_, still := relax(m.Links, dead)[to]
				if want := reached && !still && dead != to; slices.Contains(m.SoleRelays(to), dead) != want {
					t.Fatalf("%v has the sole relays %v; for %v want %v", to, m.SoleRelays(to), dead, want)
				}
			}
		}
	}
}

// relax is Bellman and Ford's algorithm, with one node dead.
func relax(links []*Link, dead hal.NodeID) map[hal.NodeID]Cost {
	costs := map[hal.NodeID]Cost{Gateway: 0}
	for range links {
		for _, link := range links {
			for _, from := range []hal.NodeID{link.A, link.B} {
				here, reached := costs[from]
				there, known := costs[link.other(from)]
				if reached && link.other(from) != dead && (!known || here+link.cost() < there) {
					costs[link.other(from)] = here + link.cost()
				}
			}
		}
	}
	return costs
}

func crowd() (legs []Leg) {
	for i := range hal.NodeID(2 * MaxLinks) {
		legs = append(legs, leg(i/4, i/4+1+i%4*7, Chance(40+i%50)))
	}
	return legs
}

func TestAMapIsBounded(t *testing.T) { same(t, MaxLinks, len(mapOf(crowd()...).Links)) }

func BenchmarkTheLargestMap(b *testing.B) {
	legs := crowd()
	for b.Loop() {
		mapOf(legs...)
	}
}
