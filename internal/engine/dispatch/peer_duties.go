package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A primary and its standby share one mesh, so each heartbeat between them says
// which warnings (alert_twin.go), test pages (drill_schedule.go) and lockouts
// (peer_lockout.go) the sender has seen to. The other does what is not listed.

// twinRow is what is known of the township's other gateway, or nil.
func (s *step) twinRow() *Peer {
	if p := s.policy.Peering.Twin; p != nil {
		return s.peers.get(p.Label)
	}
	return nil
}

// twinDuties is the last that the twin has said of them, however long ago.
func (s *step) twinDuties() event.PeerDuties {
	if row := s.twinRow(); row != nil {
		return row.Duties
	}
	return event.PeerDuties{}
}

// tellTwin follows a change in our duties.
func (s *step) tellTwin() {
	if s.twinRow() != nil {
		s.beatBy(s.policy.Peering.Twin, s.now)
	}
}

func (s *step) dutiesFor(p *policy.Peer) event.PeerDuties {
	if !p.Role.Twin() {
		return event.PeerDuties{}
	}
	return event.PeerDuties{Warnings: s.ourWarnings(), Tests: s.ourTests(), Lockouts: s.ourLockouts(p), Lifted: s.liftedHere()}
}

func (s *step) takeDuties(row *Peer, m *event.PeerMessage) {
	before := row.Duties
	if row.Duties = m.Duties; row.Differs {
		row.Duties = event.PeerDuties{}
	}
	s.dropLiftedLockouts()
	for _, lockout := range row.Duties.Lockouts {
		if !slices.ContainsFunc(before.Lockouts, lockout.Is) {
			s.copyLockout(lockout, lockout.Until.Sub(m.At))
		}
	}
	if len(before.Warnings) > 0 || len(row.Duties.Warnings) > 0 {
		s.reviewAlerts()
	}
}
