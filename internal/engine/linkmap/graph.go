package linkmap

import (
	"cmp"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// MaxLinks bounds a Map, and so the time that one takes to make. Links past it
// are left out, so the nodes that matter most should be added first.
const MaxLinks = 4096

// A Link joins two nodes, of which A has the lower id.
type Link struct {
	A, B hal.NodeID
	legs [2]Leg // the latest from A, and from B
}

// chances takes a direction that was not measured to be like the other.
func (l *Link) chances() (out, back Chance) {
	out, back = l.legs[0].Chance, l.legs[1].Chance
	return cmp.Or(out, back), cmp.Or(back, out)
}

// Chance is that of the link's worse direction.
func (l *Link) Chance() Chance { return min(l.chances()) }

// cost counts both directions, since a packet is repeated until its ACK is back.
func (l *Link) cost() Cost {
	out, back := l.chances()
	return Transmission * 100 * 100 / Cost(cmp.Or(out, assumed)*cmp.Or(back, assumed))
}

func (l *Link) other(end hal.NodeID) hal.NodeID {
	if end == l.A {
		return l.B
	}
	return l.A
}

// A Survey gathers nodes' records for a Map.
type Survey struct {
	since     event.Tick
	radios    []hal.NodeID
	links     []*Link
	byEnds    map[[2]hal.NodeID]*Link
	relays    map[hal.NodeID]bool // seen to pass packets on
	overheard []overheard
}

// overheard is a node whose packet came through a relay of which we know one byte.
type overheard struct {
	node  hal.NodeID
	reach Reach
}

// NewSurvey begins a survey that forgets what is older than since. radios are
// the ids of the gateway's own.
func NewSurvey(radios []hal.NodeID, since event.Tick) *Survey {
	return &Survey{since: since, radios: radios, byEnds: map[[2]hal.NodeID]*Link{}, relays: map[hal.NodeID]bool{}}
}

// Add takes in one node's record.
func (s *Survey) Add(node hal.NodeID, r *Record) {
	for _, reach := range r.Reaches {
		switch {
		case reach.Legs == 1:
			s.add(Leg{From: node, To: Gateway, Chance: reach.Signal, At: reach.LegsAt})
		case reach.Relay != 0 && reach.LegsAt >= s.since:
			s.overheard = append(s.overheard, overheard{node, reach})
		}
	}
	for _, leg := range r.Legs {
		s.add(leg)
	}
}

func (s *Survey) add(leg Leg) {
	from, to := s.canonical(leg.From), s.canonical(leg.To)
	if leg.At < s.since || from == to {
		return
	}
	ends := [2]hal.NodeID{min(from, to), max(from, to)}
	link := s.byEnds[ends]
	if link == nil {
		if len(s.links) == MaxLinks {
			return
		}
		link = &Link{A: ends[0], B: ends[1]}
		s.links, s.byEnds[ends] = append(s.links, link), link
	}
	if known := &link.legs[slices.Index(ends[:], from)]; leg.Chance != 0 && leg.At >= known.At {
		*known = leg
	}
	if leg.Relayed {
		s.relays[from] = true
	}
}

func (s *Survey) canonical(id hal.NodeID) hal.NodeID {
	if slices.Contains(s.radios, id) {
		return Gateway
	}
	return id
}

// nameRelays believes a relay's byte when just one of the gateway's neighbours has it.
func (s *Survey) nameRelays() {
	var byByte [256][]hal.NodeID
	for _, link := range s.links {
		if link.A == Gateway {
			byByte[uint8(link.B)] = append(byByte[uint8(link.B)], link.B)
		}
	}
	for _, o := range s.overheard {
		candidates := byByte[o.reach.Relay]
		if len(candidates) != 1 {
			continue
		}
		s.add(Leg{From: candidates[0], To: Gateway, Chance: o.reach.Signal, Relayed: true, At: o.reach.LegsAt})
		if o.reach.Legs == 2 {
			s.add(Leg{From: o.node, To: candidates[0], At: o.reach.LegsAt})
		}
	}
}

// A Map is the mesh as far as it is known.
type Map struct {
	Links   []*Link
	Nearest []hal.NodeID // the nodes that have a Path, each after its relays

	at     map[hal.NodeID][]*Link
	best   map[hal.NodeID]arrival
	guards map[hal.NodeID]hal.NodeID // the nearest node that all ways to a node pass
}

// Map ends the survey.
func (s *Survey) Map() *Map {
	s.nameRelays()
	m := &Map{Links: s.links, at: map[hal.NodeID][]*Link{}}
	for _, link := range s.links {
		m.at[link.A] = append(m.at[link.A], link)
		m.at[link.B] = append(m.at[link.B], link)
	}
	m.findPaths(s.relays)
	m.findGuards()
	return m
}
