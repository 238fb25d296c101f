package dispatch_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An outage is a county whose network loses, repeats and reorders, and whose gateways crash.
type outage struct {
	*county
	random *rand.Rand
	// unanswered has the time of each resident's first call since a responder last spoke of them.
	unanswered map[hal.NodeID]event.Tick
	// unclosed has the residents whose last call came after the last closing.
	unclosed map[hal.NodeID]bool
	accepted bool
}

func TestGatewaysLoseNoCallAndConvergeWhateverTheNetworkDoes(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			s := &outage{county: newCounty(t), random: rand.New(rand.NewPCG(seed, 8)), unanswered: map[hal.NodeID]event.Tick{}, unclosed: map[hal.NodeID]bool{}}
			calm := s.delays
			s.delays = s.roughDelays
			for range 40 {
				s.act()
				s.run(time.Duration(s.random.IntN(12)) * time.Second)
			}
			// Whoever is connected must mend its losses without a new session.
			s.delays = calm
			for _, site := range s.sites {
				s.mend(site)
			}
			s.run(6 * time.Minute)
			s.checkNothingIsLost()
			s.checkConvergence()
		})
	}
}

func (s *outage) roughDelays() (delays []time.Duration) {
	for range []int{0, 1, 1, 2}[s.random.IntN(4)] {
		delays = append(delays, time.Duration(s.random.IntN(4)*s.random.IntN(5))*time.Second)
	}
	return delays
}

func (s *outage) mend(site *site) {
	if site.down {
		s.revive(site)
	} else if site.cut {
		s.connect(site)
	}
}

func (s *outage) act() {
	site := s.sites[s.random.IntN(3)]
	switch roll := s.random.IntN(12); {
	case site.down || roll == 0:
		s.mend(site)
	case roll == 1:
		site.down = true
	case roll == 2:
		site.cut = true
	case roll < 8:
		s.call(site)
	default:
		s.answer(site, []event.OrderVerb{event.OrderAck, event.OrderAck, event.OrderEnroute, event.OrderClose}[roll-8])
	}
}

func (s *outage) call(at *site) {
	from, body := birchLane+hal.NodeID(s.random.IntN(6)), []string{"!fire", "!ems", "!flood"}[s.random.IntN(3)]
	if at == s.hopewell {
		from, body = from+8, "!fire"
	}
	if node := at.state.Node(from); node == nil || node.Incident == 0 {
		s.unanswered[from] = s.now
	}
	s.unclosed[from] = true
	if s.random.IntN(3) == 0 {
		s.text(from, at, body)
		return
	}
	s.shout(from, body, slices.DeleteFunc(slices.Clone(s.sites[:3]), func(other *site) bool {
		return other.down || (other != at && s.random.IntN(3) == 0) || (other == s.hopewell && body == "!flood")
	})...)
}

func (s *outage) answer(at *site, verb event.OrderVerb) {
	open := at.open()
	if len(open) == 0 {
		return
	}
	inc := open[s.random.IntN(len(open))]
	for _, site := range s.sites { // a stand-in hides whose call it is
		for _, other := range append(site.open(), slices.Collect(site.state.JustClosed())...) {
			if other == inc || sameCall(other, inc) {
				delete(s.unanswered, other.Caller)
				s.unclosed[other.Caller] = s.unclosed[other.Caller] && verb != event.OrderClose
			}
		}
	}
	s.accepted = s.accepted || verb != event.OrderClose
	at.step(event.Input{Order: &event.Order{Verb: verb, By: "desk", Incident: inc.Number}})
}

func sameCall(a, b *dispatch.Incident) bool {
	return slices.ContainsFunc(a.Needs, func(n *dispatch.Need) bool {
		return slices.ContainsFunc(b.Needs, func(m *dispatch.Need) bool { return slices.Contains(m.Calls, n.Call) })
	})
}

func (s *outage) pagedSince(caller hal.NodeID, since event.Tick) bool {
	return slices.ContainsFunc(s.texts, func(said spoken) bool { return said.caller == caller && said.at >= since })
}

func (s *outage) checkNothingIsLost() {
	for caller, unclosed := range s.unclosed {
		isOpen := func(site *site) bool { return site.state.Node(caller) != nil && site.state.Node(caller).Incident != 0 }
		if unclosed && !slices.ContainsFunc(s.sites, isOpen) {
			s.t.Errorf("%s called after the last closing, and has no incident", caller)
		}
	}
	for caller, called := range s.unanswered {
		if !s.pagedSince(caller, 0) {
			s.t.Errorf("%s called at %v, and nobody was paged", caller, time.Duration(called))
		}
	}
	for _, site := range s.sites {
		for _, inc := range site.open() {
			if inc.Waiting() && !s.pagedSince(inc.Caller, s.now.Add(-5*time.Minute)) && !s.standInIsPaged(inc) {
				s.t.Errorf("%s's #%d waits, and nobody pages for it", site.label, inc.Number)
			}
		}
	}
	if !s.accepted && slices.ContainsFunc(slices.Collect(maps.Keys(s.unclosed)), func(n hal.NodeID) bool { return s.told(n, "Help is coming") != nil }) {
		s.t.Error("help was promised that nobody had given")
	}
}

func (s *outage) standInIsPaged(inc *dispatch.Incident) bool {
	return slices.ContainsFunc(append(s.main.open(), s.spare.open()...), func(other *dispatch.Incident) bool {
		return inc.Twin.Quiet && other != inc && sameCall(inc, other) && s.pagedSince(other.Caller, s.now.Add(-5*time.Minute))
	})
}

func (s *outage) checkConvergence() {
	summary := func(site *site) map[string]bool {
		waiting := map[string]bool{}
		for _, inc := range site.open() {
			for _, need := range inc.Needs {
				waiting[fmt.Sprint(inc.Caller, need.Kind)] = need.Waiting()
			}
		}
		return waiting
	}
	if main, spare := summary(s.main), summary(s.spare); !maps.Equal(main, spare) {
		s.t.Fatalf("the twins differ:\nmain  %v\nspare %v", main, spare)
	}
	for _, inc := range s.main.open() {
		if other := s.spare.state.Incident(s.spare.state.Node(inc.Caller).Incident); inc.Twin.Quiet == other.Twin.Quiet {
			s.t.Errorf("for %s, quiet is %v at both twins", inc.Caller, inc.Twin.Quiet)
		}
	}
	for _, site := range s.sites {
		for _, peer := range site.peers().Gateways {
			if peer.Silent || peer.Owed > 1 { // one may be on its way
				s.t.Errorf("%s has %+v", site.label, peer)
			}
		}
	}
	if seen := len(s.console.peers().Incidents); seen > len(s.main.open())+len(s.hopewell.open()) || (seen == 0 && len(s.main.open()) > 0) {
		s.t.Errorf("the county sees %d incidents, of %d and %d", seen, len(s.main.open()), len(s.hopewell.open()))
	}
}
