package dispatch

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Lockout shuts a node out after a false call.
type Lockout struct {
	Until event.Tick `json:"until_ns"`
	By    string     `json:"by"`
	// Warned is set once the node has been told that a call of its was blocked.
	Warned bool `json:"warned,omitempty"`
	Copy   bool `json:"copy,omitempty"` // it was ordered at the township's other gateway
}

func (s *step) spam(inc *Incident, r *policy.Responder) {
	caller := s.offender(inc)
	if caller == nil {
		s.closeIncident(inc, r, "spam")
		return
	}
	duration := s.policy.Lockout.Duration
	holes := s.holes(inc)
	holes.Responder, holes.Duration = r.Name, s.duration(duration)
	if caller.ID != inc.Caller {
		holes.Caller = caller.Name()
	}
	s.endTriage(inc, "restricted")
	s.close(inc, r, "spam", s.say(policy.MsgRestricted, holes))

	s.lockOut(caller, r, duration, inc.Number)
	s.tellTwin()
	if caller.Menu != nil && !s.policy.Lockout.AllowEmergencies {
		s.showBlocked(caller, cmp.Or(caller.Menu.Words, "!"+string(policy.VerbMenu)))
		s.closeMenu(caller)
	}
	s.tellResident(caller, event.ForAccess, event.Triage, 0, s.say(policy.MsgLockedOut, holes))
}

// offender is whom !spam locks out, for editing, or nil if a lockout would stop nobody.
func (s *step) offender(inc *Incident) *Node {
	switch {
	case isExercise(inc), inc.Caller == overflowNode:
		return nil
	case inc.Needs[0].Origin == ByRemote:
		return s.senderOf(inc)
	}
	return s.node(inc.Caller)
}

func (s *step) lockOut(node *Node, by *policy.Responder, duration time.Duration, incident int) {
	node.Lockout = &Lockout{Until: s.now.Add(duration), By: by.Label}
	s.arm(timer(timerLockout, node.ID, 0), duration)
	s.record(event.Restricted{Who: node.who(), DurationMinutes: int(duration.Minutes()), LockedBy: by.Node, Incident: incident})
}

func (s *step) callsForHelp(u *utterance) bool {
	return u.verb().Emergency() || (u.command == nil && s.soundsUrgent(u))
}

// isLockedOut lets a call through if the policy says so, and with it the
// conversation that follows.
func (s *step) isLockedOut(u *utterance) bool {
	if u.from.Lockout == nil {
		return false
	}
	if u.from.Menu != nil || u.from.Incident != 0 {
		return false
	}
	return !s.policy.Lockout.AllowEmergencies || !s.callsForHelp(u)
}

// block spends no airtime on a locked-out node, except to say once that its
// call for help went nowhere.
func (s *step) block(u *utterance) {
	if !s.callsForHelp(u) {
		s.ignore(u.from, u.whole, "locked_out")
		return
	}
	s.showBlocked(u.from, u.whole)
	if lockout := u.from.Lockout; !lockout.Warned {
		lockout.Warned = true
		left := policy.Holes{Duration: s.duration(lockout.Until.Sub(s.now))}
		s.tellResident(u.from, event.ForAccess, event.Triage, 0, s.say(policy.MsgCallBlocked, left))
	}
}

func (s *step) showBlocked(node *Node, text string) {
	s.record(event.Blocked{Who: node.who(), Message: text, GPS: s.gps(node.Fix)})
	s.keep(node, InboxBlocked, text)
	s.raiseAlarm("blocked_call", fmt.Sprintf("%s (%s) is locked out and called for help. Nobody was paged.", node.Name(), node.ID), time.Hour)
}

// lockedOut lists the locked-out nodes, the latest lockout first.
func (s *step) lockedOut() []*Node {
	nodes := s.nodes.where(func(n *Node) bool { return n.Lockout != nil })
	slices.SortStableFunc(nodes, func(a, b *Node) int { return cmp.Compare(b.Lockout.Until, a.Lockout.Until) })
	return nodes
}

// cancelCommand lists the lockouts. A number always refers to the list as the
// responder saw it, whatever has changed since.
func (s *step) cancelCommand(u *utterance) {
	nodes := s.lockedOut()
	if len(nodes) == 0 {
		s.confirm(u.responder, 0, s.say(policy.MsgRestrictedEmpty, policy.Holes{}))
		return
	}
	var listed []hal.NodeID
	list := s.listing(len(nodes), func(i int) string {
		listed = append(listed, nodes[i].ID)
		left := s.duration(nodes[i].Lockout.Until.Sub(s.now))
		return s.say(policy.MsgRestrictedEntry, policy.Holes{Number: i + 1, Caller: nodes[i].Name(), Duration: left})
	})
	s.prompt(u.from, Prompt{Verb: policy.VerbCancel, Nodes: listed})
	s.confirm(u.responder, 0, s.say(policy.MsgRestrictedList, policy.Holes{List: list}))
}

func (s *step) liftListed(r *policy.Responder, listed []hal.NodeID, number int) {
	if number < 1 || number > len(listed) || !s.lift(r, listed[number-1]) {
		s.confirm(r, 0, s.say(policy.MsgRestrictedBadPick, policy.Holes{}))
	}
}

// lift reports whether there was a lockout to lift.
func (s *step) lift(r *policy.Responder, id hal.NodeID) bool {
	node := s.nodes.edit(id)
	if node == nil || node.Lockout == nil {
		return false
	}
	s.unlock(node, r)
	s.confirm(r, 0, s.say(policy.MsgLifted, policy.Holes{Caller: node.Name()}))
	s.tellResident(node, event.ForAccess, event.Triage, 0, s.say(policy.MsgAccessRestored, policy.Holes{}))
	return true
}

func (s *step) unlock(node *Node, by *policy.Responder) {
	node.Lockout = nil
	s.disarm(timer(timerLockout, node.ID, 0))
	s.record(event.RestrictionLifted{Who: node.who(), LiftedBy: by.Node})
	s.tellTwin()
}

func (s *step) expireLockout(node *Node) {
	node.Lockout = nil
	s.record(event.RestrictionExpired{Who: node.who()})
}
