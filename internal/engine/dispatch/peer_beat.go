package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

func (s *step) beatsDue() {
	for _, p := range s.policy.Peers {
		row := s.peers.get(p.Label)
		if row.NextBeat > s.now {
			continue
		}
		if s.now.Sub(row.HeardAt) > s.policy.Peering.Patience() {
			s.fallSilent(p)
		}
		if s.beat(p); !row.Silent {
			s.repeatOwed(p)
		}
	}
	s.sweepShared()
	s.armBeats()
}

// beat says that we are here, and where our responders are. Each beat is written
// to the disk at both ends, so they are frequent only while a call or a warning hangs on them.
func (s *step) beat(p *policy.Peer) {
	row, every := s.peers.edit(p.Label), s.policy.Peering.IdleBeatEvery
	duties, leads := s.dutiesFor(p), func(inc *Incident) bool { return isReal(inc) && !inc.Twin.Quiet }
	if p.Role.Twin() && (len(s.incidents.where(leads)) > 0 || hasQueued(duties.Warnings)) {
		every = min(every, s.policy.Peering.BeatEvery)
	}
	row.NextBeat, row.PlacedAt = s.now.Add(every), s.now
	s.sendPeer(p, "beat", event.PeerMessage{Responders: s.placesFor(p), Duties: duties})
	s.armBeats()
}

// beatBy brings a peer's next beat forward.
func (s *step) beatBy(p *policy.Peer, latest event.Tick) {
	if latest < s.peers.get(p.Label).NextBeat {
		s.peers.edit(p.Label).NextBeat = latest
		s.armBeats()
	}
}

func (s *step) armBeats() {
	id := timer(timerPeers, 0, dueBeats)
	if s.peers.len() == 0 {
		s.disarm(id)
		return
	}
	next := s.peers.rows[0].value.NextBeat
	for row := range s.peers.all() {
		next = min(next, row.NextBeat)
	}
	s.timers.set(id, next)
}

// seesPlaces leaves out the township's other gateway, which hears them itself.
func seesPlaces(p *policy.Peer) bool {
	return (p.Role == policy.Neighbour || p.Role == policy.County) && p.Shares(policy.SharePosition)
}

func (s *step) placesFor(p *policy.Peer) (places []event.PeerResponder) {
	if !seesPlaces(p) {
		return nil
	}
	for _, r := range s.policy.Responders {
		node := s.nodes.get(r.Node)
		if node == nil || node.Fix == nil || len(places) == event.MaxPeerResponders {
			continue
		}
		place := event.PeerResponder{Fix: *s.toPeerFix(node.Fix)}
		if p.Shares(policy.ShareCrews) {
			place.Name = r.Name
		}
		places = append(places, place)
	}
	return places
}

// hastenBeats has peers told soon of a responder who has moved, and our twin at
// once of a radio that has failed.
func (s *step) hastenBeats() {
	var moved event.Tick
	for _, r := range s.policy.Responders {
		if node := s.nodes.get(r.Node); node != nil && node.Fix != nil {
			moved = max(moved, node.Fix.HeardAt)
		}
	}
	for _, p := range s.policy.Peers {
		switch row := s.peers.get(p.Label); {
		case p.Role.Twin() && row.ToldFit != s.canTransmit():
			s.beat(p)
		case moved > row.PlacedAt && !row.Silent && seesPlaces(p):
			s.beatBy(p, row.PlacedAt.Add(s.policy.Peering.PositionsEvery))
		}
	}
}

func (s *step) toPeerFix(f *Fix) *event.PeerFix {
	if f == nil {
		return nil
	}
	age, known := s.Age(f, s.now)
	out := &event.PeerFix{Typed: f.Source == FromTyping}
	out.Lat, out.Lon, out.Uncertainty = f.Lat, f.Lon, float64(f.Uncertainty)
	out.Age, out.AgeUnknown, out.Manual = age, !known, f.Source == FromHand
	return out
}

func (s *step) fromPeerFix(from *event.PeerFix) *Fix {
	if from == nil {
		return nil
	}
	f := s.newFix(from.Fix)
	if from.Typed {
		f.Source = FromTyping
	}
	return f
}

// sweepShared forgets what no late message can concern any more.
func (s *step) sweepShared() {
	var lapsed []string
	for key, shared := range s.shared.pairs() {
		if s.hasLapsed(shared) {
			lapsed = append(lapsed, key)
		}
	}
	for _, key := range lapsed {
		s.shared.delete(key)
	}
}

func (s *step) hasLapsed(shared *Shared) bool {
	old := s.now.Sub(shared.At) > s.policy.Peering.Remember
	if shared.From != "" {
		row := s.peers.get(shared.From)
		return row == nil || (old && (shared.Report.Closed != nil || shared.Unconfirmed || s.now.Sub(row.HeardAt) > s.policy.Peering.Remember))
	}
	if s.peers.len() == 0 {
		return true
	}
	if !old || shared.Report.Closed == nil {
		return false
	}
	// A peer that has it open must hear that it is closed, however late.
	return !slices.ContainsFunc(shared.Readers, func(r Reader) bool {
		return r.Owed && r.HasIt && s.peers.get(r.Peer) != nil
	}) && len(s.reportsOf(shared.Local, isOpen)) == 0
}
