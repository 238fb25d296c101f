package dispatch

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// Gateways agree on nothing. Each tells its peers the whole of each incident as
// it has it, again and again until they acknowledge it (peer_share.go), and
// folds what it is told into its own (peer_merge.go). Calls, acceptances and
// closings only ever add up, so order and repetition do not matter.

// A Peer is what is known of another gateway.
type Peer struct {
	Label string    `json:"label"`
	Heard time.Time `json:"heard,omitzero"`
	// HeardAt is of its last message, or of our start if that was later.
	HeardAt event.Tick `json:"heard_at_ns"`
	Silent  bool       `json:"silent,omitempty"`
	Able    bool       `json:"able,omitempty"`     // it has a radio that can transmit
	Differs bool       `json:"differs,omitempty"`  // its policy does not agree on what we are to each other
	TheirAt event.Tick `json:"their_at_ns"`        // to be echoed
	ToldFit bool       `json:"told_fit,omitempty"` // what we last told it of our radios

	NextBeat  event.Tick `json:"next_beat_ns"`
	NextAgain event.Tick `json:"next_again_ns,omitempty"`
	PlacedAt  event.Tick `json:"placed_at_ns,omitempty"` // when it was last sent our responders' positions

	Responders []PeerResponder  `json:"responders,omitempty"`
	Duties     event.PeerDuties `json:"duties,omitzero"` // of the township's other gateway
}

// A PeerResponder is where another gateway's responder is.
type PeerResponder struct {
	Name string `json:"name"`
	Fix  *Fix   `json:"fix"`
}

// Peers yields the other gateways, by label.
func (s *State) Peers() iter.Seq[*Peer] { return s.peers.all() }

// Peer returns what is known of another gateway, or nil.
func (s *State) Peer(label string) *Peer { return s.peers.get(label) }

// What a timerPeers is for. The subject of dueLead and dueAid is an incident.
const (
	dueBeats = iota
	dueLead
	dueAid
	dueWarnings
)

func silenceAlarm(label string) string { return "peer:" + label }
func rolesAlarm(label string) string   { return "peer_role:" + label }

// adoptPeers follows a start or a change of policy.
func (s *step) adoptPeers(starting bool) {
	for _, gone := range s.peers.where(func(p *Peer) bool { return s.policy.Peer(p.Label) == nil }) {
		s.peers.delete(gone.Label)
		s.clearAlarm(silenceAlarm(gone.Label))
		s.clearAlarm(rolesAlarm(gone.Label))
	}
	for _, p := range s.policy.Peers {
		if s.peers.get(p.Label) == nil {
			s.peers.put(p.Label, &Peer{Label: p.Label, HeardAt: s.now, Silent: true})
		}
		row := s.peers.edit(p.Label)
		if row.NextBeat = s.now; starting {
			row.HeardAt = s.now // it could not be heard while we were down
		}
	}
	s.sweepShared()
	s.reviewAll()
	s.armBeats()
}

func (s *step) peer(in *event.Peer) {
	if in.Refused != nil {
		s.record(*in.Refused)
	}
	p, row := s.policy.Peer(in.From), s.peers.edit(in.From)
	if p == nil || row == nil {
		return
	}
	if in.Met {
		s.meet(p)
	}
	if in.Message != nil && in.Message.Valid() {
		s.hearPeer(p, row, in.Message)
	}
}

// meet starts afresh with a peer, which may have been restored from a backup:
// it is owed everything, and nothing that it said stands until it says it again.
func (s *step) meet(p *policy.Peer) {
	for key, shared := range s.shared.pairs() {
		if reader := shared.reader(p.Label); reader != nil {
			reader.Owed = true
			s.shared.touch(key)
		} else if shared.From == p.Label {
			shared.Report.Version, shared.Unconfirmed = 0, true
			s.shared.touch(key)
		}
	}
	s.askAgain(p)
	if p.Role.Twin() {
		s.reviewAll()
	}
}

func (s *step) hearPeer(p *policy.Peer, row *Peer, m *event.PeerMessage) {
	row.TheirAt = m.At
	fresh := m.Echo > 0 && m.Echo <= s.now && s.now.Sub(m.Echo) <= s.policy.Peering.Patience()
	returned := fresh && row.Silent
	if fresh {
		s.believe(p, row, m)
	} else if !m.Again && s.now >= row.NextAgain {
		s.askAgain(p) // it may be days old, and its call closed
	}
	if m.Again || returned {
		s.beat(p)
		s.repeatOwed(p)
	}
}

func (s *step) believe(p *policy.Peer, row *Peer, m *event.PeerMessage) {
	differs := m.Role != string(p.Role.Opposite())
	if p.Role.Twin() && (row.Silent || row.Able != m.Able || row.Differs != differs) {
		s.reviewAll()
	}
	row.Heard, row.HeardAt, row.Silent, row.Able, row.Differs = s.wall, s.now, false, m.Able, differs
	s.clearAlarm(silenceAlarm(p.Label))
	if differs {
		s.raiseAlarm(rolesAlarm(p.Label), fmt.Sprintf("Gateway %s is our %s, so its policy must give us role = %q.", p.Name, p.Role, p.Role.Opposite()), 0)
	} else {
		s.clearAlarm(rolesAlarm(p.Label))
	}
	switch {
	case m.Incident != nil:
		s.takeReport(p, *m.Incident)
	case m.Got != nil:
		s.takeReceipt(p, m.Got)
	case !m.Again:
		row.Responders = nil
		for _, r := range m.Responders {
			row.Responders = append(row.Responders, PeerResponder{Name: peerName(r.Name), Fix: s.fromPeerFix(&r.Fix)})
		}
		if p.Role.Twin() {
			s.takeDuties(row, m)
		}
	}
}

func (s *step) fallSilent(p *policy.Peer) {
	s.peers.edit(p.Label).Silent = true
	s.raiseAlarm(silenceAlarm(p.Label), fmt.Sprintf("Gateway %s, our %s, cannot be heard. This one dispatches on its own.", p.Name, p.Role), 0)
	if p.Role.Twin() {
		s.reviewAlerts()
	}
}

func (s *step) sendPeer(p *policy.Peer, subject string, m event.PeerMessage) {
	row := s.peers.edit(p.Label)
	m.At, m.Echo, m.Role, m.Able = s.now, row.TheirAt, string(p.Role), s.canTransmit()
	row.ToldFit = m.Able
	s.record(event.PeerSent{To: p.Label, Subject: subject, Message: m})
}

func (s *step) askAgain(p *policy.Peer) {
	s.peers.edit(p.Label).NextAgain = s.now.Add(s.policy.Peering.Wait / 2)
	s.sendPeer(p, "again", event.PeerMessage{Again: true})
}

func (s *step) canTransmit() bool {
	return slices.ContainsFunc(s.radios.rows, func(r row[string, Radio]) bool { return r.value.Up && !r.value.Mute })
}

func (s *step) peersDue(incident, what int) {
	inc := s.incidents.edit(incident) // which has it reviewed
	switch {
	case what == dueBeats:
		s.beatsDue()
	case what == dueWarnings:
		s.warnAll(true)
	case what == dueAid && inc != nil:
		s.aidDue(inc)
	}
}
