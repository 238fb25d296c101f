package dispatch

import (
	"cmp"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A lockout belongs to the gateway where it was ordered. Its twin takes a copy
// once, and lifting either lifts both. So any doubt ends in a caller being heard.

func (s *step) ourLockouts(p *policy.Peer) (ours []event.PeerLockout) {
	for _, node := range s.lockedOut() {
		if !node.Lockout.Copy && len(ours) < event.MaxPeerLockouts {
			name := ifShared(node.LongName, p, policy.ShareNames)
			ours = append(ours, event.PeerLockout{Node: node.ID, Until: node.Lockout.Until, Name: name, Virtual: node.Virtual})
		}
	}
	return ours
}

// liftedHere lists the twin's lockouts whose nodes may call us again.
func (s *step) liftedHere() (lifted []event.PeerLockout) {
	for _, theirs := range s.twinDuties().Lockouts {
		if node := s.nodes.get(theirs.Node); node == nil || node.Lockout == nil {
			lifted = append(lifted, event.PeerLockout{Node: theirs.Node, Until: theirs.Until})
		}
	}
	return lifted
}

// copyLockout tells the node nothing, since the twin has.
func (s *step) copyLockout(theirs event.PeerLockout, left time.Duration) {
	node := s.node(theirs.Node)
	if left <= 0 || (node.Lockout != nil && !node.Lockout.Copy) {
		return
	}
	node.Virtual = node.Virtual || (theirs.Virtual && node.Heard.IsZero())
	node.LongName = cmp.Or(node.LongName, peerName(theirs.Name))
	s.lockOut(node, s.policy.Peering.Twin.Responder, min(left, s.policy.Lockout.Duration), 0)
	node.Lockout.Copy = true
}

func (s *step) dropLiftedLockouts() {
	theirs := s.twinDuties()
	for _, node := range s.lockedOut() {
		lifted := slices.ContainsFunc(theirs.Lifted, event.PeerLockout{Node: node.ID, Until: node.Lockout.Until}.Is)
		if node.Lockout.Copy {
			lifted = !slices.ContainsFunc(theirs.Lockouts, func(l event.PeerLockout) bool { return l.Node == node.ID })
		}
		if lifted {
			s.unlock(s.node(node.ID), s.policy.Peering.Twin.Responder)
		}
	}
}
