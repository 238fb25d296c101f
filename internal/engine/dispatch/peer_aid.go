package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// ByPeer is the origin of a neighbour's request. It is never passed on to another.
const ByPeer Origin = "peer"

// isAid reports whether we have an incident only because a neighbour asked.
func (inc *Incident) isAid() bool {
	return !slices.ContainsFunc(inc.Needs, func(n *Need) bool { return n.Origin != ByPeer && n.Origin != ByAdvice })
}

// askNeighbour pages another gateway. The request is the incident's next report
// to it, and counts as delivered when its report of the same call comes back.
func (s *step) askNeighbour(inc *Incident, r *policy.Responder) {
	page := inc.involve(r)
	page.Failure, page.Stage, page.Due = "", hal.Sent, s.now.Add(s.policy.Peering.Wait)
	theirs := func(sh *Shared) bool { return sh.From == r.Peer.Label && isOpen(sh) && sh.Report.Covers(inc.marks()) }
	switch {
	case s.counters.Rehearsal:
		page.Stage, page.Due = hal.Delivered, 0
	case s.peers.get(r.Peer.Label).Silent:
		page.Stage, page.Due = "", max(s.now, 1)
	case len(s.reportsOf(inc.Number, theirs)) > 0:
		page.Stage, page.Due = hal.Delivered, 0
	}
	s.armAid(inc)
}

func (s *step) armAid(inc *Incident) {
	var next event.Tick
	for _, page := range inc.Pages {
		if page.Due != 0 && (next == 0 || page.Due < next) {
			next = page.Due
		}
	}
	if next != 0 {
		s.timers.set(timer(timerPeers, inc.Number, dueAid), next)
	}
}

func (s *step) aidDue(inc *Incident) {
	for _, page := range slices.Clone(inc.Pages) {
		if page.Due != 0 && page.Due <= s.now {
			s.unheard(inc, page, "their gateway did not answer")
		}
	}
	s.armAid(inc)
}

// unheard moves on from a neighbour as from a radio that cannot be reached. The
// request stands, and they may yet accept.
func (s *step) unheard(inc *Incident, page *Page, why string) {
	page.Due = 0
	if len(inc.asks(page.Responder)) > 0 {
		s.record(event.PeerActed{Peer: page.Responder[len(policy.PeerPrefix):], Act: event.ActUnheard, Incident: inc.Number, Reason: why})
		s.pageFailed(inc, page, why)
	}
}
